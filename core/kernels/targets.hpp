#pragma once

// The targets of Highway that the kernels are compiled for. A target that is not named here is
// never compiled, whatever a later Highway adds: the kernels have branches for each width, and keep
// vectors in arrays, which sizeless vector types do not allow.

#ifdef HWY_TARGETS
#error "Highway has chosen its targets already: include core/kernels/targets.hpp before it"
#endif

// Highway's target NEON also needs the AES instructions, which some boards lack. Later versions
// have one without them. The preprocessor takes its name for 0 in the others.
#define SUPTOMO_NEON (HWY_NEON_WITHOUT_AES != 0 ? HWY_NEON_WITHOUT_AES : HWY_NEON)

// One of the last two is the fallback, whichever suits the compiler.
#define HWY_DISABLED_TARGETS \
  (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | SUPTOMO_NEON | HWY_EMU128 | HWY_SCALAR))
// This keeps the sets below the compiler's own baseline, so that there is one to fall back to.
#define HWY_COMPILE_ALL_ATTAINABLE

#include <hwy/detect_targets.h>

#ifdef HWY_NEON_WITHOUT_AES
#define SUPTOMO_CHOOSE_NEON HWY_CHOOSE_NEON_WITHOUT_AES
#else
#undef SUPTOMO_NEON
#define SUPTOMO_NEON HWY_NEON
#define SUPTOMO_CHOOSE_NEON HWY_CHOOSE_NEON
#endif
