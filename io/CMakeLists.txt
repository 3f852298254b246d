suptomo_layer(io
  SOURCES angle_list.cpp data_file.cpp dataset.cpp dataset_views.cpp files.cpp geometry_file.cpp
          geometry_settings.cpp memory_array.cpp open_file.cpp slice_reader.cpp stored_matrix.cpp
          text.cpp titled_table.cpp toml_file.cpp
          drawing/contour_map.cpp drawing/html_page.cpp drawing/picture.cpp drawing/plot.cpp drawing/shown_values.cpp
          drawing/svg_plot.cpp
          formats/angle_text.cpp formats/csv.cpp formats/element.cpp formats/gzip.cpp
          formats/matrix_market.cpp formats/mrc.cpp formats/npy.cpp formats/npz.cpp formats/raw.cpp
          formats/scipy_sparse.cpp formats/sparse.cpp formats/text_cells.cpp
          formats/hdf5/hdf5.cpp formats/hdf5/hdf5_dataset.cpp formats/hdf5/hdf5_file.cpp
          formats/hdf5/nexus.cpp
          formats/hdf5/nexus_detector.cpp formats/hdf5/zstandard_filter.cpp
          formats/images/dicom.cpp formats/images/file_series.cpp formats/images/image_series.cpp
          formats/images/images.cpp formats/images/jpeg.cpp formats/images/png.cpp
          formats/images/scanner_files.cpp formats/images/tiff.cpp
          formats/matlab/mat4.cpp formats/matlab/mat_container.cpp formats/matlab/mat_value.cpp
          formats/matlab/matlab.cpp formats/matlab/matrad_case.cpp
          formats/writers/hdf5_writer.cpp formats/writers/mrc_writer.cpp
          formats/writers/nrrd_writer.cpp formats/writers/sliced_image.cpp
          formats/writers/tiff_writer.cpp
          system/memory.cpp system/process.cpp system/scratch_file.cpp
  USES suptomo_projector PNG::PNG TIFF::TIFF ZLIB::ZLIB PkgConfig::hdf5 PkgConfig::matio
       PkgConfig::xxhash PkgConfig::zip PkgConfig::zstd JPEG::JPEG suptomo_gdcm
       tomlplusplus::tomlplusplus)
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
