#!/usr/bin/env bash
# The figures of docs/figures.md that need only the shipped models and the public sets.
#
# bash benchmarks/accuracy.sh DATA WORK [SECTION...]
#
# Run it with .venv active. The readings stay in WORK, so empty it when the code has changed.
set -euo pipefail
data=$1 work=$2 here=$(dirname "$0")
shift 2

bench() { python "$here/$1.py" "${@:2}"; }

# COMMAND SET...: reads each set, and gives the command its truth beside its reading.
with_pairs() {
    local set paths=()
    echo "## $*"
    for set in "${@:2}"; do
        offizin read "$data/$set/dev" --out "$work/read/$set" >/dev/null
        paths+=("$data/$set/dev" "$work/read/$set")
    done
    $1 "${paths[@]}"
}

text_rates() { offizin eval text "$@" --json | fields cer word_f1; }
layout_rates() {
    offizin eval layout "$@" --json | fields line_f1 {,typed_}region_f1 pixel_f1_{text,separator,graphic}
}
fields() { python -c 'import json, sys; f = json.load(sys.stdin); print({k: f[k] for k in sys.argv[1:]})' "$@"; }

with_text=(books-vd-sbb directories-german newspapers-onb journal-akz1860 catalogues-turnus pages-czech-fraktur)

reading() {
    for set in "${with_text[@]}"; do with_pairs text_rates "$set"; done
    for set in books-vd-sbb newspapers-{onb,gbn} directory-{berlin1880,vienna1860} pictures-ocrd; do
        with_pairs layout_rates "$set"
    done
    with_pairs "bench doubts" "${with_text[@]}"
    with_pairs "bench pictures" books-vd-sbb pictures-ocrd ornaments-gallicorpora
    with_pairs "bench short_texts" books-{vd-sbb,dta} pictures-ocrd ornaments-gallicorpora catalogues-salons
    bench tables "$data/pictures-ocrd/dev" --read "$work/read/pictures-ocrd"
}

structure() {
    bench reading_order "$data/layouts-reichsanzeiger/dev"
    bench tables "$data/layouts-reichsanzeiger/dev"
}

records() {
    bench records_fields without Didot "$work/tagger" "$data"/directories-{paris,german}/train
    for set in directories-{paris,german}; do
        bench records_fields pages "$data/$set/dev" "$work/true/$set"
        with_pairs "bench records_fields rows" "$set"
        bench records_fields rows "$data/$set/dev" "$work/true/$set"
    done
    for text in read true; do
        bench records_fields teach "$data/directories-paris/dev" "$work/$text/directories-paris" Didot "$work/tagger"
    done
    for title in type09_leipzig type07_dresden; do
        bench records_fields teach "$data/directories-german/dev" "$work/read/directories-german" $title \
            "$here/../offizin/models/fields"
    done
    for seed in {1601..1605}; do
        gen pages --n 10 --seed "$seed" --out "$work/$seed" >/dev/null
        offizin read "$work/$seed/pages" --out "$work/read/$seed" >/dev/null
        bench records generated "$work/$seed/pages" "$work/read/$seed"
    done
}

recognisers() {
    bench languages "$data" "$work/languages"
    bench settling "$data" "$work"/languages/default/*
    gen lines --n 2000 --seed 78 --out "$work/signs" >/dev/null
    for ocr in default "$here/../offizin/models/recognizer/"*.traineddata tesseract:default; do
        bench order_signs "$work/signs" --ocr "$ocr"
    done
}

papers() {
    bench paper_rows "$data"/{books-vd-sbb,directories-german,newspapers-onb}/dev
    bench paper_rows "$data/directories-german/dev" --sweep
    gen pages --n 16 --seed 99 --out "$work/unseen" >/dev/null
    offizin detector evaluate "$work/unseen" --proposals
    offizin detector evaluate "$data/books-vd-sbb/dev" --proposals --classes type
}

quality() { bench quality "$data" "$work/quality"; }

for section in ${*:-reading structure records recognisers papers quality}; do
    echo "# $section"
    $section
done
