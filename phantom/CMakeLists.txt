suptomo_layer(phantom
  SOURCES c_shape.cpp chest.cpp digitize.cpp ellipsoids.cpp fine_image.cpp flaws.cpp head.cpp
          placed_object.cpp scanner.cpp standard.cpp
  USES suptomo_projector)
# The simulator is a sixth slower when the shapes' chords are inlined into its loop.
set_source_files_properties(placed_object.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
