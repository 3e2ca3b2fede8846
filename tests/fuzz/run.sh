#!/usr/bin/env bash
# Fuzzes the parsers under ASan and UBSan, all at once.   usage: tests/fuzz/run.sh [SECONDS [TARGET...]]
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

fuzz() { # TARGET
  local folder=$out/targets/$1 TIMEFORMAT='%U %S' status=0
  mkdir -p "$folder/corpus"
  ln -sf ../../fuzzer "$folder/$1"
  "$folder/$1" --seeds "$folder/corpus"
  { time "$folder/$1" "$folder/corpus" -max_total_time="$seconds" -max_len=16384 -timeout=60 -malloc_limit_mb=256 \
    -print_final_stats=1 -artifact_prefix="$folder/" >"$folder/log" 2>&1; } 2>"$folder/time" || status=$?
  printf '%-12s %10s executions %6.0f CPU seconds   %s\n' "$1" \
    "$(awk '/number_of_executed_units/ { print $2 }' "$folder/log")" "$(awk '{ print $1 + $2 }' "$folder/time")" \
    "$([[ $status -eq 0 ]] && echo passed || echo "FAILED: see $folder/log")"
  return $status
}

running=()
for target in "${targets[@]}"; do
  fuzz "$target" &
  running+=($!)
done
status=0
for process in "${running[@]}"; do wait "$process" || status=1; done
exit $status
