// Checked access to the arguments of a call from JavaScript.
#pragma once

#include <napi.h>

#include <stdexcept>
#include <string>

namespace kith {

template <class T>
struct Span {
  T* data;
  size_t size;
};

[[noreturn]] __attribute__((noinline)) inline void refuse(const char* expectation) {
  throw std::invalid_argument(std::string("expected ") + expectation);
}

inline void require(bool holds, const char* expectation) {
  if (!holds) refuse(expectation);
}

// Nothing here runs JavaScript, so an array cannot be resized or detached between its check and its use.
class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info) : info_(info) {}

  double number() {
    double value;
    require(napi_get_value_double(info_.Env(), info_[next_++], &value) == napi_ok, "a number");
    return value;
  }

  uint32_t whole() {
    const double value = number();
    require(value >= 0 && value <= UINT32_MAX && value == static_cast<uint32_t>(value), "a whole number below 2^32");
    return static_cast<uint32_t>(value);
  }

  Span<uint8_t> u8() { return array<uint8_t>(napi_uint8_array, "a Uint8Array"); }
  Span<int16_t> i16() { return array<int16_t>(napi_int16_array, "an Int16Array"); }
  Span<uint16_t> u16() { return array<uint16_t>(napi_uint16_array, "a Uint16Array"); }
  Span<uint32_t> u32() { return array<uint32_t>(napi_uint32_array, "a Uint32Array"); }
  Span<float> f32() { return array<float>(napi_float32_array, "a Float32Array"); }
  Span<double> f64() { return array<double>(napi_float64_array, "a Float64Array"); }

  // Takes a plain list of at most `most` Uint32Arrays, and returns how many it had.
  size_t u32s(Span<uint32_t>* out, size_t most) {
    const napi_value list = info_[next_++];
    uint32_t count;
    require(napi_get_array_length(info_.Env(), list, &count) == napi_ok && count <= most, "a short list of arrays");
    for (uint32_t i = 0; i < count; i++) {
      napi_value item;
      require(napi_get_element(info_.Env(), list, i, &item) == napi_ok, "a list of arrays");
      out[i] = spanOf<uint32_t>(item, napi_uint32_array, "a Uint32Array");
    }
    return count;
  }

 private:
  template <class T>
  Span<T> array(napi_typedarray_type expected, const char* name) {
    return spanOf<T>(info_[next_++], expected, name);
  }

  template <class T>
  Span<T> spanOf(napi_value value, napi_typedarray_type expected, const char* name) {
    napi_typedarray_type type;
    size_t size;
    void* data;
    const napi_status status = napi_get_typedarray_info(info_.Env(), value, &type, &size, &data, nullptr, nullptr);
    require(status == napi_ok && type == expected, name);
    return {static_cast<T*>(data), data ? size : 0};
  }

  const Napi::CallbackInfo& info_;
  size_t next_ = 0;
};

}  // namespace kith
