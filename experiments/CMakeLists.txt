find_pkg_config_package(libcmark-dev cmark libcmark>=0.29 libcmark-gfm>=0.29)

suptomo_layer(experiments
  SOURCES campaign.cpp workspace.cpp
          figures/catalog.cpp figures/figure1.cpp figures/figure2.cpp figures/figure3.cpp
          figures/figure4.cpp figures/no_steering.cpp figures/subgradients.cpp figures/windows.cpp
          report/claims.cpp report/exhibits.cpp report/page.cpp report/report.cpp
          report/seeds.cpp report/seismic_verdicts.cpp report/validation.cpp
          studies/assumptions.cpp studies/detectability.cpp studies/ideal_observer.cpp
          studies/interleaving.cpp studies/planning.cpp studies/race.cpp studies/seismic.cpp studies/seismic_problem.cpp
          studies/spread.cpp studies/studies.cpp studies/sweeps.cpp
  USES suptomo_runs PkgConfig::cmark
  PRECOMPILE <nlohmann/json.hpp>)
if(cmark_MODULE_NAME STREQUAL "libcmark-gfm")  # conda-forge has only this fork.
  target_compile_definitions(suptomo_experiments PRIVATE SUPTOMO_CMARK_GFM)
endif()
# Validation needs the spread over seeds in any folder.
suptomo_embed(suptomo_experiments built_in_seeds ${PROJECT_SOURCE_DIR}/results/seeds.csv)
# The studies that are experiment files work in any folder too.
foreach(name automatic blob-step combinations cone emission flaws)
  string(REPLACE - _ variable ${name}_experiment)
  suptomo_embed(suptomo_experiments ${variable} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.toml)
endforeach()
# No time is spent in this folder, and it compiles twice as fast this way.
target_compile_options(suptomo_experiments PRIVATE $<$<CONFIG:Release>:-O1>)
