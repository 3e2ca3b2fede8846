# shellcheck shell=bash disable=SC2034
# The packages that ./run needs, by their Debian and Ubuntu names, and how it installs them.

build_packages=(g++ cmake ninja-build pkg-config libfmt-dev libcli11-dev libtomlplusplus-dev nlohmann-json3-dev
  libhdf5-dev zlib1g-dev libpng-dev libfftw3-dev liblbfgsb-dev libopenblas-openmp-dev libmumps-seq-dev libmetis-dev)
# A cluster's own MPI is left in charge.
command -v mpicxx >/dev/null || build_packages+=(libopenmpi-dev openmpi-bin)
test_packages=(libgtest-dev libgmock-dev libboost-context-dev liblapack-dev)
lint_packages=(clang-format-19 clang-tidy-19 libomp-19-dev shellcheck)

install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. If the build fails, install your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      dpkg-query --show --showformat '${db:Status-Status}\n' "$package:*" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
  [[ ${#missing[@]} -gt 0 ]] || return 0

  [[ $EUID -eq 0 ]] || as_root=(sudo)
  echo "Installing the missing packages${as_root[*]:+, with sudo}: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 || true # One unreachable source need not stop the others.
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2; then
    echo "Could not install them. Ask an administrator for: apt-get install ${missing[*]}" >&2
    exit 1
  fi
}

python_environment() { # FOLDER REQUIREMENTS
  cmp -s "$2" "$1/requirements.txt" && return
  python3 -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
    install_packages python3-venv python3-dev
  echo "Installing $(tr '\n' ' ' <"$2")from PyPI into $1" >&2
  python3 -m venv "$1"
  "$1/bin/pip" install --quiet --requirement "$2" >&2
  cp "$2" "$1/requirements.txt"
}

# Prints the path of nvcc, or fails if there is none.
find_nvcc() {
  PATH=${CUDAToolkit_ROOT:+$CUDAToolkit_ROOT/bin:}$PATH:/usr/local/cuda/bin command -v "${CUDACXX:-nvcc}"
}

# Sets cudss_root to where it has put cuDSS, or to nothing if there is no CUDA Toolkit.
install_cudss() { # FOLDER
  local nvcc major
  cudss_root=
  if ! nvcc=$(find_nvcc); then
    echo "Going on without cuDSS, because nvcc was not found. Put the CUDA Toolkit's bin/ on PATH." >&2
    return
  fi
  major=$("$nvcc" --version | sed -n 's/.*release \([0-9]*\).*/\1/p')
  mkdir -p "$1"
  echo "nvidia-cudss-cu$major==1.0.0.35" >"$1/wanted.txt"
  PIP_NO_DEPS=1 python_environment "$1" "$1/wanted.txt" # It depends on libraries that the toolkit already has.
  cudss_root=$("$1/bin/python" -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
}
