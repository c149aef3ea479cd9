.PHONY: help setup demo test lint models

BIN := .venv/bin
DATA ?= ../shared/data

help:
	@echo "make setup   install the system packages, the fonts and .venv, where they are missing"
	@echo "make demo    set up, then generate pages, train briefly and read unseen pages"
	@echo "make test    set up, then run the tests"
	@echo "make lint    set up, then run ruff, mypy and import-linter"
	@echo "make models  set up, then train every shipped model anew from DATA, into build/models"

setup:
	@bash scripts/setup.sh

demo: setup
	$(BIN)/python -m offizin.pipeline.demo demo

test: setup
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

models: setup
	$(BIN)/python -m offizin.recipe $(DATA) build $(OPTIONS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
