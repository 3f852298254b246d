suptomo_layer(io
  SOURCES data_file.cpp dataset.cpp files.cpp geometry_file.cpp geometry_settings.cpp
          matrix_market.cpp picture.cpp plot.cpp process.cpp text.cpp
          formats/csv.cpp formats/element.cpp formats/hdf5.cpp formats/matlab.cpp formats/npy.cpp
          formats/tiff.cpp
  USES suptomo_projector PNG::PNG TIFF::TIFF PkgConfig::hdf5 PkgConfig::matio PkgConfig::xxhash
       tomlplusplus::tomlplusplus)
