#!/usr/bin/env bash
# Install whatever Offizin needs and this machine lacks: system packages, fonts and .venv.
#   PYTHON=python3.12    the interpreter for a new .venv
#   SYSTEM_PACKAGES=no   leave apt alone, because you installed TeX Live and Tesseract another way
#   BROWSER_TESTS=yes    install Chromium too, without which the review page's tests are skipped
#   TORCH_INDEX=URL      where PyTorch comes from; `none` is pip's usual index, whose Linux builds bring CUDA
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(
    texlive-luatex texlive-latex-base texlive-latex-recommended texlive-lang-german
    tesseract-ocr tesseract-ocr-deu tesseract-ocr-frk tesseract-ocr-swe tesseract-ocr-script-frak
    fonts-oldstandard fonts-cmu fonts-ebgaramond fonts-junicode fonts-symbola fonts-cegui fontconfig
    libgl1 libglib2.0-0 # OpenCV does not load without them
)
[[ ${BROWSER_TESTS:-no} == no ]] || command -v chromium >/dev/null || packages+=(chromium)
stamp=.venv/offizin-setup
lists_are_fresh=no

say() { printf '%s\n' "$@" >&2; }
fail() { say "error: $1" "${@:2}" && exit 1; }
have() { command -v "$1" >/dev/null; }
use_apt() { [[ ${SYSTEM_PACKAGES:-yes} != no ]] && have apt-get && have dpkg-query; }

as_root() {
    if [[ $(id -u) == 0 ]]; then
        "$@"
    elif have sudo; then
        sudo "$@"
    else
        return 1
    fi
}

update_lists() {
    [[ $lists_are_fresh == yes ]] && return
    lists_are_fresh=yes
    # One broken third-party source fails the update, although the packages can still be installed.
    as_root apt-get update -qq || true
}

apt_install() {
    say "Installing with apt: $*"
    update_lists
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -q --no-install-recommends -o DPkg::Lock::Timeout=300 "$@" ||
        fail "the system packages could not be installed. Run this as root, then try again:" \
            "  apt-get update && apt-get install --no-install-recommends $*"
}

install_system_packages() {
    local installed package missing=()
    # Provided names count too: newer releases ship libglib2.0-0 as libglib2.0-0t64.
    # shellcheck disable=SC2016 # the fields are dpkg-query's
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' | sed -n 's/^installed //p' | tr ' ,' '\n')
    for package in "${packages[@]}"; do
        grep -qxF "$package" <<<"$installed" || missing+=("$package")
    done
    have npm || missing+=(npm) # the Unifraktur faces are packaged nowhere else
    ((${#missing[@]} == 0)) || apt_install "${missing[@]}"
}

require_programs() {
    have lualatex && have tesseract && return
    fail "lualatex or tesseract is missing, and set-up installs them only with apt. Install these, then try again:" \
        "  - TeX Live 2019 or newer, with LuaLaTeX and the German hyphenation patterns" \
        "  - Tesseract 4.1 or newer, with its training tools and the models deu and frk" \
        "  - Python 3.11 or newer, npm, and on Linux libGL and GLib" \
        "  - the fonts Old Standard, CMU, EB Garamond, Junicode and Symbola" \
        "  macOS:  brew install texlive tesseract tesseract-lang python node" \
        "  Fedora: dnf install texlive-scheme-basic texlive-collection-luatex texlive-hyphen-german tesseract \\" \
        "            tesseract-tools tesseract-langpack-deu tesseract-langpack-frk npm mesa-libGL glib2" \
        "docs/install.md has the details."
}

fetch_fonts() {
    if use_apt; then
        # A machine that needed no package may never have fetched apt's lists.
        bash scripts/fetch-fonts.sh || { update_lists && bash scripts/fetch-fonts.sh; }
    else
        bash scripts/fetch-fonts.sh || say "Some fonts are missing. 'offizin doctor' names them."
    fi
}

find_python() {
    local candidate
    for candidate in ${PYTHON:-python3 python3.11 python3.12 python3.13}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    return 1
}

create_environment() {
    local python
    if ! find_python >/dev/null && [[ -z ${PYTHON:-} ]] && use_apt; then
        # Where python3 exists but is too old (Ubuntu 22.04), 3.11 is a package of its own.
        if have python3; then apt_install python3.11-venv; else apt_install python3-venv; fi
    fi
    python=$(find_python) ||
        fail "${PYTHON:-python3} is not Python 3.11 or newer. Install one, and name it: make setup PYTHON=python3.12"
    if ! "$python" -c 'import ensurepip' 2>/dev/null && use_apt; then
        apt_install "$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')"
    fi
    say "Creating .venv with $python"
    "$python" -m venv --clear .venv
}

has_gpu() { have nvidia-smi || [[ -e /dev/nvidiactl || -e /dev/kfd ]]; }

torch_index() {
    if [[ -n ${TORCH_INDEX:-} ]]; then
        echo "$TORCH_INDEX"
    # Whoever has told pip where to look, as in a closed network, wants no other index asked.
    elif has_gpu || [[ $OSTYPE != linux* ]] || .venv/bin/python -m pip config list | grep index >/dev/null; then
        echo none
    else
        echo https://download.pytorch.org/whl/cpu
    fi
}

pip_install() { .venv/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt "$@"; }

install_python_packages() {
    local wanted index
    # The folder is part of it, because the installation points at this checkout.
    wanted="$(pwd -P) $(cat pyproject.toml constraints.txt | cksum)"
    .venv/bin/python -c 'import pip' 2>/dev/null || .venv/bin/python -m ensurepip &>/dev/null || create_environment
    [[ $(cat "$stamp" 2>/dev/null) == "$wanted" ]] && return
    say "Installing the Python packages. The first time, this takes a few minutes, and with CUDA some 6 GB."
    index=$(torch_index)
    [[ $index == none ]] || pip_install --no-deps --retries 1 --index-url "$index" torch torchvision ||
        say "PyTorch could not be fetched from $index. Taking pip's usual build."
    pip_install -e '.[dev]' ||
        fail "pip could not install the packages. Check the network and the free disk space, then try again."
    .venv/bin/offizin fonts build
    .venv/bin/offizin doctor
    echo "$wanted" >"$stamp"
}

if use_apt; then install_system_packages; else require_programs; fi
fetch_fonts
install_python_packages
say "Offizin is set up. 'source .venv/bin/activate' puts offizin and gen on your PATH."
