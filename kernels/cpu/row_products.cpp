#include "kernels/cpu/row_products.hpp"

#include "kernels/cpu/general_launcher.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {
namespace {

using Values = Complexes<DoublePack>;
constexpr int lanes = pack_bytes / sizeof(double);
/// Its sums take half of the vector registers.
constexpr int tallest_tile = pack_bytes == 64 ? 8 : 4;

/// Walks through the next matrix at a pace that ends it with this product.
struct Prefetcher {
  const char* next;
  Index step;
};

template <int Height, bool Adjoint>
__attribute__((noinline)) void multiply_tile(const RowProduct& product, int first, int lane, Prefetcher& prefetcher) {
  const Block from{product.from.data + lane, product.width};
  const Index pitch = product.pitch;
  const Coefficient* column = product.matrix + first * (Adjoint ? pitch : 1);
  const char* next = prefetcher.next;
  Values sums[Height] = {};  // NOLINT(modernize-avoid-c-arrays): std::array would be shared between instruction sets.
  const int* end = product.from.list + product.from.count;
  for (const int* input = product.from.list; input != end; ++input, column += Adjoint ? 1 : pitch) {
    __builtin_prefetch(next += prefetcher.step, 0, 2);
    const Values x = from.get<DoublePack>(*input, 0);
    ANISOFWI_UNROLL
    for (int i = 0; i < Height; ++i) {
      const Coefficient a = column[Adjoint ? i * pitch : i];
      sums[i].re += a.re * x.re;
      sums[i].im += a.re * x.im;
      sums[i].re = Adjoint ? sums[i].re + a.im * x.im : sums[i].re - a.im * x.im;
      sums[i].im = Adjoint ? sums[i].im - a.im * x.re : sums[i].im + a.im * x.re;
    }
  }
  prefetcher.next = next;
  const Block to{product.to.data + lane, product.width};
  const int* outputs = product.to.list + first;
  const bool subtract = product.subtract;
  ANISOFWI_UNROLL
  for (int i = 0; i < Height; ++i)
    to.set(outputs[i], 0, subtract ? to.get<DoublePack>(outputs[i], 0) - sums[i] : sums[i]);
}

/// Tiles of this height while they fit, then lower ones.
template <int Height, bool Adjoint>
void multiply_from(const RowProduct& product, int first, Prefetcher& prefetcher) {
  for (; first + Height <= product.to.count; first += Height) {
    for (int lane = 0; lane < product.width; lane += lanes)
      multiply_tile<Height, Adjoint>(product, first, lane, prefetcher);
  }
  if constexpr (Height > 1) {
    if (first < product.to.count) multiply_from<Height - 1, Adjoint>(product, first, prefetcher);
  }
}

}  // namespace

void multiply(const RowProduct& product) {
  const Index steps =
      Index{product.from.count} * (product.width / lanes) * ((product.to.count + tallest_tile - 1) / tallest_tile);
  if (steps == 0) return;
  constexpr Index cache_line = 64;
  const Index step = product.next_size * Index{sizeof(Coefficient)} / steps;
  Prefetcher prefetcher{reinterpret_cast<const char*>(product.next), step < cache_line ? step : cache_line};
  product.adjoint ? multiply_from<tallest_tile, true>(product, 0, prefetcher)
                  : multiply_from<tallest_tile, false>(product, 0, prefetcher);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
