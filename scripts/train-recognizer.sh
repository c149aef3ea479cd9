#!/usr/bin/env bash
# Train the shipped recogniser anew: scripts/train-recognizer.sh DATA WORK [STEP...]
# DATA holds the public sets of the model card. A killed run goes on where it was.
set -euo pipefail
data=$1 work=$2
shift 2
offizin=${OFFIZIN:-offizin}

# Each set's share of the lines drawn, in percent.
as_published=(lines-fraktur19:7 lines-swedish:6 lines-french:4 lines-latin:3.5 lines-spanish:1.5
    lines-english-italian:0.8 lines-typewritten:2)
conformed=(lines-danish-fraktur:0.8 lines-early-blackletter:2.5 books-vd-sbb:3.5 journal-akz1860:0.8
    catalogues-turnus:1.2 books-dta:0.4 newspapers-onb:0.15 ornaments-gallicorpora:0.3 directory-berlin1880:1.5)
aligned=(directories-paris:6 directories-german:1.5)
model_labelled=(newspapers-gbn:3 pictures-ocrd:0.5 catalogues-salons:0.1)
generated=(varied:41 plain:6 pages:5)

prepare() { # SET [OPTION...]
    [[ -d $work/lines/$1 ]] || $offizin ocr prepare "$data/$1/train" --out "$work/lines/$1" "${@:2}"
}

read_and_prepare() {
    $offizin read "$data/$1/train" --out "$work/read/$1"
    prepare "$@" --read "$work/read/$1"
}

real() {
    for set in "${conformed[@]}"; do prepare "${set%:*}"; done
    for set in "${aligned[@]}"; do read_and_prepare "${set%:*}"; done
    for set in "${model_labelled[@]}"; do read_and_prepare "${set%:*}" --model-labelled; done
}

generate() {
    mkdir -p "$work/corpus"
    cp "$data"/corpus-languages/*.txt "$work/corpus"
    cat "$data"/corpus/*.txt >"$work/corpus/de.txt"
    # Every file is drawn as often as any other, so copies give weight.
    for copy in de-{2..8} fr-{2..4} cs-{2,3} la-{2,3} en-2 pl-2; do
        cp "$work/corpus/${copy%-*}.txt" "$work/corpus/$copy.txt"
    done
    $offizin gen lines -n 43000 --vary --corpus "$work/corpus" --out "$work/lines/varied"
    $offizin gen lines -n 7000 --out "$work/lines/plain"
    $offizin gen pages -n 60 --style all --dpi 220 --out "$work/lines/pages"
}

train() { # FOLDER OPTION...
    local sets=()
    for set in "${as_published[@]}"; do sets+=("$data/${set%:*}/train" --weight "${set#*:}"); done
    for set in "${conformed[@]}" "${aligned[@]}" "${model_labelled[@]}" "${generated[@]}"; do
        sets+=("$work/lines/${set%:*}" --weight "${set#*:}")
    done
    $offizin ocr train "${sets[@]}" --out "$work/$1" --hold-out 600 --patience 50 "${@:2}"
}

convolutional() { train convolutional --engine lstm --shape convolutional --batch-size 16 --minutes "${MINUTES:-100}"; }
languages() { "${PYTHON:-python}" -m offizin.ocr_finetune.languages "$work/corpus" "$work/languages"; }

tesseract() {
    generated=(varied:30 plain:18 pages:4) # the plain lines hold the order signs
    train tesseract --learning-rate 0.004 --minutes "${MINUTES:-25}"
}

for step in ${@:-real generate languages convolutional tesseract}; do "$step"; done
