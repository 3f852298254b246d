suptomo_layer(io
  SOURCES angle_list.cpp data_file.cpp dataset.cpp dataset_views.cpp files.cpp geometry_file.cpp
          geometry_settings.cpp gzip.cpp html_page.cpp matrad_case.cpp matrix_market.cpp
          memory.cpp memory_array.cpp
          picture.cpp plot.cpp process.cpp scratch_file.cpp shown_values.cpp
          slice_reader.cpp stored_matrix.cpp text.cpp titled_table.cpp
          formats/angle_text.cpp formats/csv.cpp formats/element.cpp formats/file_series.cpp
          formats/hdf5.cpp formats/hdf5_dataset.cpp formats/hdf5_file.cpp formats/mat_container.cpp
          formats/mat_value.cpp formats/mat4.cpp formats/matlab.cpp
          formats/mrc.cpp formats/nexus.cpp formats/npy.cpp formats/npz.cpp
          formats/raw.cpp formats/scanner_files.cpp formats/scipy_sparse.cpp formats/sparse.cpp
          formats/text_cells.cpp formats/tiff.cpp formats/tiff_series.cpp
  USES suptomo_projector PNG::PNG TIFF::TIFF ZLIB::ZLIB PkgConfig::hdf5 PkgConfig::matio
       PkgConfig::xxhash PkgConfig::zip tomlplusplus::tomlplusplus)
# Where a separate iconv exists, as in conda and on macOS, its header hides that of the C library.
find_library(iconv_LIBRARY iconv)
if(iconv_LIBRARY)
  target_link_libraries(suptomo_io PUBLIC ${iconv_LIBRARY})
endif()

set(viewer ${CMAKE_CURRENT_SOURCE_DIR}/viewer)
suptomo_embed(suptomo_io viewer_html ${viewer}/page.html)
suptomo_embed(suptomo_io viewer_style ${viewer}/viewer.css)
# The scripts become one, in which each may use those before it.
suptomo_embed(suptomo_io viewer_script ${viewer}/values.js ${viewer}/plot.js ${viewer}/view.js
              ${viewer}/panel.js ${viewer}/viewer.js)
