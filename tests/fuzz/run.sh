#!/usr/bin/env bash
# Fuzzes the parsers under ASan and UBSan, for so many CPU seconds each, one on each core.
# usage: tests/fuzz/run.sh [SECONDS [TARGET...]]
# Corpora, logs and failing inputs are kept in build-fuzz/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
# shellcheck source=tools/packages.sh
source tools/packages.sh
install_packages "${build_packages[@]}" clang-19 libclang-rt-19-dev

seconds=${1:-600}
out=build-fuzz
cmake -S tests/fuzz -B $out -G Ninja -DCMAKE_CXX_COMPILER=clang++-19 --log-level=NOTICE
cmake --build $out
targets=("${@:2}")
[[ ${#targets[@]} -gt 0 ]] || mapfile -t targets < <($out/fuzzer)

# libFuzzer counts the time on the clock, so on a busy machine it is started again until it has had its CPU time.
fuzz() { # TARGET
  local folder=$out/targets/$1 TIMEFORMAT='%U %S' verdict=passed used=0
  mkdir -p "$folder/corpus"
  ln -sf ../../fuzzer "$folder/$1"
  "$folder/$1" --seeds "$folder/corpus"
  rm -f "$folder/log" "$folder/time"
  while [[ $used -lt $seconds && $verdict == passed ]]; do
    { time "$folder/$1" "$folder/corpus" -max_total_time=$((seconds - used)) -max_len=16384 -timeout=60 \
      -malloc_limit_mb=256 -print_final_stats=1 -artifact_prefix="$folder/" >>"$folder/log" 2>&1; } 2>>"$folder/time" ||
      verdict="FAILED: see $folder/log"
    used=$(awk '{ sum += $1 + $2 } END { print int(sum) }' "$folder/time")
  done
  printf '%-12s %10s executions %6d CPU seconds   %s\n' "$1" \
    "$(awk '/number_of_executed_units/ { sum += $2 } END { print sum }' "$folder/log")" "$used" "$verdict"
  [[ $verdict == passed ]]
}

export -f fuzz
export out seconds
# shellcheck disable=SC2016
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$1"' fuzz
