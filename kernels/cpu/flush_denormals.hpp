#pragma once

#include <cstdint>

#include "kernels/portable.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace anisofwi::kernels::cpu {

/// Flushes denormals to zero on this thread while it lives. Every wavefront has a skirt of them, and each costs a
/// hundred cycles.
class FlushDenormals {
 public:
  ANISOFWI_KERNEL FlushDenormals() : saved_(control_word()) { set_control_word(saved_ | flush_bits); }
  ANISOFWI_KERNEL ~FlushDenormals() { set_control_word(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE__)
  using Word = unsigned;
  static constexpr Word flush_bits = 0x8040;  // MXCSR: flush to zero, denormals are zero
  ANISOFWI_KERNEL static Word control_word() { return _mm_getcsr(); }
  ANISOFWI_KERNEL static void set_control_word(Word word) { _mm_setcsr(word); }
#elif defined(__aarch64__)
  using Word = std::uint64_t;
  static constexpr Word flush_bits = Word{1} << 24U;  // FPCR.FZ
  ANISOFWI_KERNEL static Word control_word() {
    Word word = 0;
    asm volatile("mrs %0, fpcr" : "=r"(word));
    return word;
  }
  ANISOFWI_KERNEL static void set_control_word(Word word) { asm volatile("msr fpcr, %0" : : "r"(word) : "memory"); }
#else
  using Word = unsigned;
  static constexpr Word flush_bits = 0;
  ANISOFWI_KERNEL static Word control_word() { return 0; }
  ANISOFWI_KERNEL static void set_control_word(Word /*word*/) {}
#endif
  Word saved_;
};

}  // namespace anisofwi::kernels::cpu
