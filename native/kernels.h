// The choice of kernel, made at run time.
#pragma once

#include <vector>

#include "kernel_avx2.h"
#include "kernel_avx512.h"
#include "kernel_scalar.h"

namespace kith {

// The kernels that this CPU can run, fastest first.
inline const std::vector<const Kernel*>& usableKernels() {
  static const auto usable = [] {
    std::vector<const Kernel*> kernels;
#ifdef KITH_X86
    if (avx512::kernel.supported()) kernels.push_back(&avx512::kernel);
    if (avx2::kernel.supported()) kernels.push_back(&avx2::kernel);
#endif
    kernels.push_back(&scalar::kernel);
    return kernels;
  }();
  return usable;
}

}  // namespace kith
