#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/names.hpp"
#include "device/device.hpp"

namespace anisofwi {

enum class InstructionSet : std::uint8_t { baseline, avx2, avx512 };

inline constexpr Names<InstructionSet, 3> instruction_set_names{"instruction set", {"baseline", "avx2", "avx512"}};

/// Those that this processor runs, the widest last.
std::vector<InstructionSet> supported_instruction_sets();

/// The widest, unless the environment variable ANISOFWI_INSTRUCTION_SET names another.
InstructionSet default_instruction_set();

/// `cache_bytes` is the cache to tile for; zero stands for this processor's.
std::unique_ptr<Device> make_cpu_device(int threads, InstructionSet instruction_set = default_instruction_set(),
                                        std::size_t cache_bytes = 0);

}  // namespace anisofwi
