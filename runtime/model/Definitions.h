// The definitions that the table of models is made of, one from each file here.

#ifndef FENCEPOST_MODEL_DEFINITIONS_H
#define FENCEPOST_MODEL_DEFINITIONS_H

#include "model/Model.h"

namespace fencepost::model {

extern const ModelDefinition Sc, Tso, Pso, Rc11, Arm, Riscv;

} // namespace fencepost::model

#endif
