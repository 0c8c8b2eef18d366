# An archive, so that whatever links a part of the runtime gets it too.
add_library(fencepost_model STATIC
  Arm.cpp Model.cpp OutOfOrder.cpp Pso.cpp Rc11.cpp Riscv.cpp Sc.cpp StoreBuffers.cpp Tso.cpp)
fencepost_configure_target(fencepost_model)
fencepost_unite(fencepost_model)
