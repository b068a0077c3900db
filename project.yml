title: spacy-discourse
description: >-
  To train a model, run `all`: it converts GUM, trains, scores and builds a wheel, in minutes.
  `models` rebuilds the bundled models, with the settings in recipes/runs.toml.
  Change a variable as in `spacy project run all . --vars.gum /data/gum`. See docs/training.md.

vars:
  # A copy of GUM's repository. `spacy project assets` fetches it.
  gum: assets/gum
  # The spaCy pipeline that gives English syntax.
  syntax: en_core_web_sm
  # How long `train` trains, at one document a step, and the version that `package` gives.
  steps: 2000
  version: 0.2.0

  # The folder of the other treebanks, and optionally one of yours, with train/, dev/ and test/.
  treebanks: assets
  own: none
  # The folder of raw text, and optionally a folder with copies of its sources.
  text: assets/text
  copies: none
  # The folder of the teachers' labels, and the model that `label` runs.
  labels: recipes/labels/data
  teacher: multilingual
  # What `bundle` puts into the package.
  models: multilingual xlarge large small open-large open spade hilda mira gcrf maxent

  # Arguments that several commands share.
  on_gum: >-
    --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.ud corpus/train.ud.spacy
  on_open: >-
    --paths.train corpus/open/train.spacy --paths.dev corpus/open/dev.spacy
    --paths.ud corpus/open/train.ud.spacy
  on_silver: --paths.silver corpus/silver/multilingual
  on_treebanks: --paths.train corpus/treebanks --paths.dev corpus/treebanks
  for_method: --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy

directories: [assets, corpus, training, metrics, packages]

# An empty path takes the whole repository.
assets:
  - dest: assets/gum
    git: {repo: "https://github.com/amir-zeldes/gum", branch: V11.1.0, path: ""}

workflows:
  all: [convert, train, evaluate, package]
  models:
    [convert, treebanks, text, unpack, multilingual, xlarge, large, small, open-large, open,
     methods, bundle, scores]

# No command has quotes in it: on Windows they would reach the program as part of the argument.
# Training resumes, and passes over a finished run, so its commands need no `outputs`.
commands:
  # Train a model, in four steps
  - name: convert
    help: Write GUM as raw text with predicted syntax, and with its own.
    script:
      - python -m recipes convert gum ${vars.gum} corpus --syntax ${vars.syntax}
    deps: ["${vars.gum}/splits.md"]
    outputs: [corpus/train.spacy, corpus/dev.spacy, corpus/test.spacy, corpus/open/train.spacy]
  - name: train
    help: Train the config `starter` on it, and calibrate the model.
    script:
      - python -m spacy_discourse.training train starter training/gum/run ${vars.on_gum}
        --training.max_steps ${vars.steps}
      - python -m spacy_discourse.training assemble corpus/dev.spacy training/gum/model-best
        training/gum/run/model-last
  - name: evaluate
    help: Score the model on GUM's test split.
    script:
      - python -m recipes evaluate training/gum/model-best corpus/test.spacy
        --output metrics/gum.json --syntax ${vars.syntax}
  - name: package
    help: Build a wheel of the model, under the non-commercial licence of its training text.
    script:
      - python -m spacy package training/gum/model-best packages --name discourse_gum
        --version ${vars.version} --meta-path recipes/gum-meta.json --build wheel --force

  # The bundled models' data
  - name: treebanks
    help: Fetch the treebanks of `multilingual` at pinned revisions, and write them as raw text.
    script:
      - python -m recipes fetch-treebanks ${vars.treebanks}
      - python -m recipes convert-treebanks ${vars.treebanks} corpus/treebanks --own ${vars.own}
  - name: text
    help: Fetch raw English text that does not overlap with GUM.
    script:
      - python -m recipes.labels fetch ${vars.text} corpus/train.spacy corpus/dev.spacy
        corpus/test.spacy --copies ${vars.copies}
  - name: label
    help: Optionally, have the teacher label what the committed labels lack.
    script:
      - python -m recipes.labels label ${vars.teacher} ${vars.text} ${vars.labels}/multilingual
      - python -m recipes.labels cues ${vars.teacher} ${vars.text} ${vars.labels}/multilingual
  - name: unpack
    help: Write the text with its labels, for the students to learn from.
    script:
      - python -m recipes.labels unpack ${vars.labels}/multilingual ${vars.text}
        corpus/silver/multilingual --syntax ${vars.syntax}

  # One command for each model. Each writes training/NAME/model-best.
  - name: multilingual
    help: Train heads, and then adapters too, on XLM-RoBERTa large and the treebanks.
    script:
      - python -m recipes train multilingual/heads ${vars.on_treebanks}
      - python -m recipes train multilingual/adapters ${vars.on_treebanks}
        --paths.start_from training/multilingual/heads/model-last
      - python -m recipes train multilingual/balanced ${vars.on_treebanks}
        --paths.start_from training/multilingual/adapters/model-last
      - python -m recipes assemble corpus/treebanks multilingual/balanced
  - name: xlarge
    help: Train heads and adapters on ModernBERT-large and GUM, and then on the labelled text too.
    script:
      - python -m recipes train xlarge/heads ${vars.on_gum}
      - python -m recipes train xlarge/adapters ${vars.on_gum}
        --paths.start_from training/xlarge/heads/model-last
      - python -m recipes train xlarge/labelled ${vars.on_gum} ${vars.on_silver}
        --paths.start_from training/xlarge/adapters/model-last
      - python -m recipes assemble corpus/dev.spacy xlarge/labelled
  - name: large
    help: Train heads on RoBERTa base and GUM, and then adapters too, with the labelled text.
    script:
      - python -m recipes train large/heads ${vars.on_gum}
      - python -m recipes train large/adapters ${vars.on_gum} ${vars.on_silver}
        --paths.start_from training/large/heads/model-last
      - python -m recipes assemble corpus/dev.spacy large/adapters
  - name: small
    help: Distil the small model from GUM and the labelled text, and then from what `large` labels.
    script:
      - python -m recipes train small/first ${vars.on_gum} ${vars.on_silver}
      - python -m recipes.labels label training/large/model-best ${vars.text} corpus/large-labels
        --words 5000000 --besides ${vars.labels}/multilingual
      - python -m recipes.labels unpack corpus/large-labels ${vars.text} corpus/silver/large
        --syntax ${vars.syntax}
      - python -m recipes train small/second ${vars.on_gum} --paths.silver corpus/silver
        --paths.start_from training/small/first/model-last
      - python -m recipes assemble corpus/dev.spacy small/second
  - name: open-large
    help: On text that allows commercial use, tune RoBERTa base, and then on what it labels too.
    script:
      - python -m recipes train open-large/heads ${vars.on_open}
      - python -m recipes train open-large/adapters ${vars.on_open}
        --paths.start_from training/open-large/heads/model-last
      - python -m recipes assemble corpus/open/dev.spacy open-large/adapters
      - python -m recipes.labels label training/open-large/model-best ${vars.text}
        ${vars.labels}/open --open --words 1200000
      - python -m recipes.labels cues training/open-large/model-best ${vars.text}
        ${vars.labels}/open --open
      - python -m recipes.labels unpack ${vars.labels}/open ${vars.text} corpus/open/silver/first
        --open --syntax ${vars.syntax}
      - python -m recipes train open-large/labelled ${vars.on_open}
        --paths.silver corpus/open/silver/first
        --paths.start_from training/open-large/adapters/model-last
      - python -m recipes assemble corpus/open/dev.spacy open-large/labelled
  - name: open
    help: Distil the open model from such text alone, and then from what `open-large` labels.
    script:
      - python -m recipes train open/first ${vars.on_open} --paths.silver corpus/open/silver/first
      - python -m recipes.labels label training/open-large/model-best ${vars.text}
        corpus/open/labels --open --words 5000000 --besides ${vars.labels}/open
      - python -m recipes.labels unpack corpus/open/labels ${vars.text} corpus/open/silver/second
        --open --syntax ${vars.syntax}
      - python -m recipes train open/second ${vars.on_open} --paths.silver corpus/open/silver
        --paths.start_from training/open/first/model-last
      - python -m recipes assemble corpus/open/dev.spacy open/second
  - name: methods
    help: Train the five published methods, and write one table of their accuracy and speed.
    script:
      - python -m recipes train spade/run ${vars.for_method} --paths.syntax ${vars.syntax}
      - python -m recipes assemble corpus/dev.spacy spade/run
      - python -m recipes train hilda/run ${vars.for_method} --paths.syntax ${vars.syntax}
      - python -m recipes assemble corpus/dev.spacy hilda/run
      - python -m recipes train mira/run ${vars.for_method} --paths.syntax ${vars.syntax}
        --paths.segmenter training/hilda/model-best
      - python -m recipes assemble corpus/dev.spacy mira/run
      - python -m recipes train gcrf/run ${vars.for_method} --paths.syntax ${vars.syntax}
        --paths.segmenter training/hilda/model-best
      - python -m recipes assemble corpus/dev.spacy gcrf/run
      - python -m recipes train maxent/run ${vars.for_method} --paths.syntax ${vars.syntax}
        --paths.segmenter training/hilda/model-best
      - python -m recipes assemble corpus/dev.spacy maxent/run
      - python -m recipes compare corpus/test.spacy metrics/methods.md
        training/spade/model-best training/hilda/model-best training/mira/model-best
        training/gcrf/model-best training/maxent/model-best

  # Put them into the package
  - name: bundle
    help: Make the trained models the package's own weights, and train their signals.
    script:
      - python -m recipes bundle ${vars.gum} ${vars.models}
  - name: scores
    help: Score the bundled models on the test splits.
    script:
      - python -m recipes evaluate-treebanks multilingual corpus/treebanks
        --output metrics/multilingual.json
      - python -m recipes evaluate xlarge corpus/test.spacy --output metrics/xlarge.json
        --syntax ${vars.syntax}
      - python -m recipes evaluate large corpus/test.spacy --output metrics/large.json
        --syntax ${vars.syntax}
      - python -m recipes evaluate small corpus/test.spacy --output metrics/small.json
        --syntax ${vars.syntax}
      - python -m recipes evaluate open-large corpus/test.spacy --output metrics/open-large.json
        --syntax ${vars.syntax}
      - python -m recipes evaluate open corpus/test.spacy --output metrics/open.json
        --syntax ${vars.syntax}

  # An example to adapt to another treebank
  - name: pcc
    help: Train the config `starter` on the German Potsdam Commentary Corpus, and score it.
    script:
      - python -m recipes convert pcc ${vars.treebanks}/pcc corpus/pcc
      - python -m recipes train pcc/run --paths.train corpus/pcc/train.spacy
        --paths.dev corpus/pcc/dev.spacy
      - python -m recipes assemble corpus/pcc/dev.spacy pcc/run
      - python -m recipes evaluate training/pcc/model-best corpus/pcc/test.spacy
        --output metrics/pcc.json --syntax none
