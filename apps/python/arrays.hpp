#pragma once

// An NdArray crosses into Python as a NumPy array of doubles, and back, by a copy.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "anisofwi/arrays.hpp"

template <>
struct nanobind::detail::type_caster<anisofwi::NdArray> {
  NB_TYPE_CASTER(anisofwi::NdArray, const_name("numpy.ndarray"))

  bool from_python(handle source, uint32_t flags, cleanup_list* cleanup) noexcept {
    make_caster<ndarray<const double, c_contig, device::cpu>> caster;
    if (!caster.from_python(source, flags, cleanup)) return false;
    const auto& array = caster.value;
    value.shape.assign(array.shape_ptr(), array.shape_ptr() + array.ndim());
    value.values.assign(array.data(), array.data() + array.size());
    return true;
  }

  static handle from_cpp(const anisofwi::NdArray& array, rv_policy /*policy*/, cleanup_list* cleanup) noexcept {
    using View = ndarray<numpy, const double>;
    const View view(array.values.data(), array.shape.size(), array.shape.data());
    return make_caster<View>::from_cpp(view, rv_policy::copy, cleanup);
  }
};
