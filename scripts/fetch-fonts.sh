#!/usr/bin/env bash
# Fetch the fonts that Offizin's recipes start from, with this machine's apt and npm. Needs no root.
# Packages are downloaded and the few files we use are unpacked; nothing is installed system-wide.
set -euo pipefail

target="${OFFIZIN_DATA:-${XDG_DATA_HOME:-$HOME/.local/share}/offizin}/fonts/sources"

# Each row: package manager, package, and the files that offizin/fonts/recipes.toml takes from it.
packages=(
    "apt fonts-oldstandard OldStandard-Regular.?tf OldStandard-Bold.?tf OldStandard-Italic.?tf"
    "apt fonts-cmu cmunrm.?tf cmunbx.?tf cmunti.?tf cmunbi.?tf cmuntt.?tf"
    "apt fonts-ebgaramond EBGaramond12-Regular.?tf EBGaramond12-Italic.?tf
        EBGaramond08-Regular.?tf EBGaramond08-Italic.?tf"
    "apt fonts-junicode Junicode*-Regular.?tf Junicode*-Bold.?tf Junicode*-Italic.?tf Junicode*-BoldItalic.?tf"
    "apt fonts-symbola Symbola*.?tf"
    "apt fonts-cegui FetteClassicUNZFraktur.ttf IMFePIrm29P.ttf"
    "apt fonts-blankenburg Blankenburg_UNZ1A.ttf"
    "apt fonts-cardo Cardo104s.ttf Cardoi99.ttf"
    "apt fonts-gnutypewriter GNUTypewriter.ttf"
    "apt fonts-gotico-antiqua Zainer-GoticoAntiqua96G.otf Fust*Durandus-GoticoAntiqua118G.otf Parix-Hybrid111R.otf"
    "apt texlive-fonts-extra yfrak.otf yswab.otf ygoth.otf QTFraktur.otf QTCloisteredMonk.otf
        QTSchoolCentury*.otf QTBodiniPoster*.otf QTFrank*.otf QTHelvetCnd-Black.otf LibreBodoni-*.otf
        AlphaSlabOne-Regular.otf Missaali-Regular.otf QTHeidelbergType.otf QTLondonScroll.otf IMFeENrm28P.otf
        IMFeENit28P.otf Coelacanth.otf CoelacanthItalic.otf LibreCaslonText-*.otf Baskervaldx-*.otf
        IbarraRealNova-*.otf TheanoDidot-Regular.ttf TheanoModern-Regular.ttf GFSBodoni*.otf PlayfairDisplay-*.otf
        QTBodini.otf QTBodini-*.otf TeXGyreTermesX-*.otf TeXGyreScholaX-*.otf Courier10PitchBT-Roman.otf"
    "npm @expo-google-fonts/unifrakturmaguntia UnifrakturMaguntia*.ttf"
    "npm @expo-google-fonts/unifrakturcook UnifrakturCook*.ttf"
    "npm @expo-google-fonts/special-elite SpecialElite*.ttf"
)

mkdir -p "$target"
set -f # the patterns are for tar and grep, not for the working directory

tex_tree=$(kpsewhich -var-value TEXMFDIST 2>/dev/null || echo /usr/share/texlive/texmf-dist)
# The tar of macOS takes patterns as they are, and refuses the flag that GNU's needs for them.
unpack=(tar -x -f -)
[[ $(tar --version) != *GNU* ]] || unpack+=(--wildcards)

list_fonts() {
    find -L "$target" /usr/local/share/fonts /usr/share/fonts {,"$HOME"}/Library/Fonts \
        "$tex_tree"/fonts/{opentype,truetype} -type f -name '*.?tf' 2>/dev/null || true
}

all_present() {
    local pattern
    for pattern in "$@"; do
        pattern=${pattern//./\\.}
        pattern=${pattern//\?/.}
        grep -q "/${pattern//\*/[^/]*}\$" <<<"$present" || return 1
    done
}

# Print the package's files as a tar stream.
stream_apt() { apt-get download -qq "$1" >&2 && dpkg-deb --fsys-tarfile "$(find . -name '*.deb')"; }
stream_npm() { npm pack --silent --ignore-scripts "$1" >&2 && gzip -dc "$(find . -name '*.tgz')"; }

fetch() {
    local manager=$1 package=$2
    shift 2
    local folder="$scratch/${package##*/}"
    mkdir -p "$folder/files"
    # A failure shows afterwards as missing files, with the log's first line as the reason.
    (cd "$folder" && "stream_$manager" "$package" | "${unpack[@]}" -C files "${@/#/*/}") 2>"$scratch/log" || true
    find "$folder/files" -type f -name '*.?tf' -exec mv -f {} "$target" \;
    rm -rf "$folder"
}

# Beside the target, so that a file appears there whole or not at all.
scratch=$(mktemp -d "$target/../fetching.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

present=$(list_fonts)
status=0
for row in "${packages[@]}"; do
    # shellcheck disable=SC2086 # the row is split into words on purpose
    set -- $row
    manager=$1 package=$2
    shift 2
    all_present "$@" && continue
    if ! command -v "${manager/apt/apt-get}" >/dev/null; then
        echo "Skipping $package: $manager is not installed. Offizin works without these faces." >&2
        continue
    fi
    echo "Fetching fonts from $package" >&2
    fetch "$manager" "$package" "$@"
    present=$(list_fonts)
    all_present "$@" && continue
    echo "Could not get the fonts of $package ($(grep -v '^W:' "$scratch/log" | head -n 1))." \
        "Check the network, run 'apt-get update', and try again." >&2
    # The faces from npm are extras; those from apt are what the built-in styles count on.
    [[ $manager == npm ]] || status=1
done
exit $status
