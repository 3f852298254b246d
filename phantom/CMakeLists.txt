suptomo_layer(phantom
  SOURCES chest.cpp digitize.cpp head.cpp placed_object.cpp random.cpp scanner.cpp
  USES suptomo_projector)
