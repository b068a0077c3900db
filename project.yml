title: spacy-discourse
description: >-
  Train, score and package the discourse segmenter and parser. `all` trains a model on GUM in
  minutes, and `models` rebuilds every bundled model. docs/workflows.md explains the rest.
  Change a variable as in `spacy project run all . --vars.gum /data/gum`.

vars:
  # Folders in the layout of each corpus's own repository. `spacy project assets` fills the first.
  gum: assets/gum
  scidtb: assets/scidtb
  pcc: assets/pcc
  gcdt: assets/gcdt
  # A folder for the multilingual model's treebanks, into which `fetch-treebanks` puts those that
  # it lacks, and optionally a treebank of your own, with the folders train, dev and test.
  treebanks: assets
  own: none
  # Any folder of raw text to distil on, and how many of its documents to take (0: all).
  # If the folder does not exist, open text is fetched into it, or taken from the folder `copies`.
  text: assets/text
  copies: none
  documents: 0
  # The model that labels it in the workflow `distil`.
  teacher: large
  # The spaCy pipeline that gives English syntax.
  syntax: en_core_web_sm
  # The large model's encoder: a hub name, a model folder or a GGUF file.
  encoder: smollm2-135m-instruct
  # The encoder from whose embeddings the small model's word table learns, or null.
  words: smollm2-135m-instruct
  # The encoder of the open model's teacher.
  open_encoder: roberta-base
  # Model-labelled documents for the workflow `large`, such as corpus/taught.
  silver: "null"
  # A regular expression for the names of the documents that `genres` leaves out.
  genres: _conversation_|_court_|_fiction_|_voyage_|_whow_
  # How long `all` trains, at one document a step, and the version of its package.
  steps: 2000
  version: 0.2.0

  # Parts that several commands share. spaCy misreads a line that starts with a variable.
  step: spacy_discourse.training
  on_gum: >-
    --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.ud corpus/train.ud.spacy
  on_open: >-
    --paths.train corpus/open/train.spacy --paths.dev corpus/open/dev.spacy
    --paths.ud corpus/open/train.ud.spacy
  on_both: >-
    --paths.silver corpus/both --paths.start_from training/xlarge/tuned/model-last --vars.rate 0
    --training.dropout 0.2 --training.eval_frequency 1000
  base_layers: --vars.depths [0.5,0.67,0.83] --vars.frozen 0.25 --vars.context 40
  on_treebanks: --paths.train corpus/treebanks --paths.dev corpus/treebanks
  on_syntax: --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.syntax
  one_segmenter: --components.edu_segmenter.model.members 1
  one_parser: --components.discourse_parser.model.members 1
  with_bart: >-
    --paths.second_encoder facebook/bart-large-cnn --second.depths [0.33,0.58,0.83]
    --second.window 640 --second.context 48
  # The treebanks that the multilingual model sees twice an epoch.
  twice: --corpora.train.repeats.ert 2 --corpora.train.repeats.gcdt 2
  # In its second round, it sees more of those on which it is weakest.
  weakest: >-
    --corpora.train.repeats.ert 2 --corpora.train.repeats.gcdt 3 --corpora.train.repeats.persian 2
    --corpora.train.repeats.pcc 2
  # The segmenters on Gemma 3 see the small treebanks more often, and give syntax more weight.
  repeats: >-
    --corpora.train.repeats.ert 4 --corpora.train.repeats.gcdt 3 --corpora.train.repeats.persian 2
  more_syntax: --initialize.components.edu_segmenter.weight 0.33

directories: [assets, corpus, training, metrics, packages]

# One asset, as each asset is a clone of its own. An empty path takes the whole repository.
assets:
  - dest: assets/gum
    git: {repo: "https://github.com/amir-zeldes/gum", branch: V11.1.0, path: ""}

workflows:
  all: [convert, train, evaluate, package]
  models:
    [fetch-treebanks, convert, convert-treebanks, prepare-text,
     train-xlarge, train-multilingual, label-with-xlarge, label-with-multilingual, label-with-both,
     refine-xlarge, bundle-xlarge, tune-multilingual-further, bundle-multilingual,
     train-large, bundle-large,
     label, train-student, refine-small, bundle-small,
     train-open-teacher, train-open, bundle-open, train-signals,
     train-spade, train-hilda, train-mira, train-gcrf, train-maxent, bundle-methods]
  # One model each, in the folder training/.
  xlarge: [convert, train-xlarge]
  large: [convert, train-large-segmenter, train-large-parser, assemble-large]
  distil: [convert, prepare-text, label, train-student, assemble-small]
  open: [convert, prepare-text, train-open-teacher, train-open]
  multilingual-tuned: [convert-treebanks, train-multilingual]
  methods:
    [convert, train-spade, train-hilda, train-mira, train-gcrf, train-maxent, compare-methods]
  scidtb: [convert-scidtb, train-scidtb, evaluate-scidtb]
  pcc: [convert-pcc, train-pcc, evaluate-pcc]
  gcdt: [convert-gcdt, train-gcdt, evaluate-gcdt]
  genres: [convert, leave-genres-out-of-small, leave-genres-out]
  # Learning from frozen encoders alone, which needs no torch, and a second round on it.
  teacher: [convert, prepare-text, train-teacher-segmenter, train-teacher-parser, label-for-large]
  refine-large:
    [convert, prepare-text, train-large-segmenter, train-large-parser, train-voters,
     label-with-voters, refine-large-networks]
  multilingual:
    [convert-treebanks, train-multilingual-segmenter, train-multilingual-parser,
     assemble-multilingual]
  refine-multilingual:
    [convert, convert-treebanks, prepare-text, train-multilingual-segmenter,
     train-multilingual-parser, label-for-multilingual, refine-multilingual-parser]

# No command has quotes in it: on Windows they would reach the program as part of the argument.
# The steps `train` and `label` resume, and pass over finished work, so they need no `outputs`.
commands:
  # A model of your own
  - name: convert
    help: Write GUM as raw text, with predicted syntax and with its own UD syntax.
    script:
      - python -m recipes convert gum ${vars.gum} corpus --syntax ${vars.syntax}
    deps: ["${vars.gum}/splits.md"]
    outputs: [corpus/train.spacy, corpus/train.ud.spacy, corpus/dev.spacy, corpus/test.spacy]
  - name: train
    help: Train the config `starter` on GUM, and calibrate it.
    script:
      - python -m ${vars.step} train starter training/gum/run ${vars.on_gum}
        --training.max_steps ${vars.steps}
      - python -m ${vars.step} assemble corpus/dev.spacy training/gum/model-best
        training/gum/run/model-last
  - name: evaluate
    help: Score that model on GUM test.
    script:
      - python -m recipes evaluate training/gum/model-best corpus/test.spacy
        --output metrics/gum.json --syntax ${vars.syntax}
  - name: package
    help: Build a wheel of that model, under the non-commercial licence of its training text.
    script:
      - python -m spacy package training/gum/model-best packages --name discourse_gum
        --version ${vars.version} --meta-path spacy_discourse/configs/gum-meta.json --build wheel
        --force

  # The bundled models
  - name: fetch-treebanks
    help: Fetch the treebanks, each at a pinned revision.
    script:
      - python -m recipes fetch-treebanks ${vars.treebanks}
  - name: convert-treebanks
    help: Write each treebank as raw text, in the multilingual model's tokens.
    script:
      - python -m recipes convert-treebanks ${vars.treebanks} corpus/treebanks
        --own ${vars.own}
  - name: prepare-text
    help: Fetch raw text if there is none, and cut it into parts that do not overlap with GUM.
    script:
      - python -m recipes.labels fetch-text ${vars.text} --copies ${vars.copies}
      - python -m recipes.labels prepare-text ${vars.text} corpus/text.jsonl corpus/train.spacy
        corpus/dev.spacy corpus/test.spacy
  - name: train-xlarge
    help: Train the heads on the frozen encoder, then with its adapters, and calibrate them.
    script:
      - python -m ${vars.step} train xlarge training/xlarge/frozen ${vars.on_gum} --vars.rate 0
        --training.optimizer.learn_rate.initial_rate 0.002 --training.max_steps 708
      - python -m ${vars.step} train xlarge training/xlarge/tuned ${vars.on_gum}
        --paths.start_from training/xlarge/frozen/model-last
      - python -m ${vars.step} assemble corpus/dev.spacy training/xlarge/model-best
        training/xlarge/tuned/model-last
  - name: label
    help: Have the teacher label the raw text, and add noisy copies.
    script:
      - python -m recipes.labels label ${vars.teacher} corpus/text.jsonl corpus/silver
        --syntax ${vars.syntax} --limit ${vars.documents}
      - python -m recipes.labels add-noise corpus/silver --share 0.08 --syntax ${vars.syntax}
  - name: label-with-xlarge
    help: Do the same to half of the text, with the xlarge model that this project trained.
    script:
      - python -m recipes.labels label training/xlarge/model-best corpus/text.jsonl
        corpus/labelled/xlarge --syntax ${vars.syntax} --limit ${vars.documents} --turn 1 --turns 2
      - python -m recipes.labels add-noise corpus/labelled/xlarge --share 0.08 --syntax ${vars.syntax}
  - name: label-with-multilingual
    help: Do the same to the other half, with its multilingual model.
    script:
      - python -m recipes.labels label training/multilingual/model-best corpus/text.jsonl
        corpus/labelled/multilingual --syntax ${vars.syntax} --limit ${vars.documents}
        --turn 2 --turns 2
      - python -m recipes.labels add-noise corpus/labelled/multilingual --share 0.08
        --syntax ${vars.syntax}
  - name: label-with-both
    help: Have those two models label text together, for the second round of xlarge.
    script:
      - python -m recipes.labels label training/xlarge/tuned/model-last corpus/text.jsonl
        corpus/both --also training/multilingual/model-best --syntax ${vars.syntax}
        --limit ${vars.documents}
      - python -m recipes.labels add-noise corpus/both --share 0.04 --syntax ${vars.syntax}
  - name: refine-xlarge
    help: On that text and GUM, train xlarge's heads further. Its adapters stay as they are.
    script:
      - python -m ${vars.step} train xlarge training/xlarge/segmenter --only edu_segmenter
        ${vars.on_gum} ${vars.on_both} --training.max_steps 2000
      - python -m ${vars.step} train xlarge training/xlarge/parser --only discourse_parser
        ${vars.on_gum} ${vars.on_both} --training.max_steps 4000
      - python -m ${vars.step} assemble corpus/dev.spacy training/xlarge/model-best
        training/xlarge/segmenter/model-last training/xlarge/parser/model-last
  - name: train-large
    help: Train the large model on the model-labelled text and GUM, and calibrate it.
    script:
      - python -m ${vars.step} train large training/large/run ${vars.on_gum}
        --paths.encoder ${vars.encoder} --paths.silver corpus/labelled
        --corpora.train.main.with_syntax 12 --corpora.train.main.without_syntax 4
        --training.dropout 0.25 --training.max_steps 8000
      - python -m ${vars.step} assemble corpus/dev.spacy training/large/model-best
        training/large/run/model-last
  - name: train-student
    help: Train the small model on the model-labelled text and GUM.
    script:
      - python -m ${vars.step} train small training/small/run ${vars.on_gum}
        --paths.silver corpus/silver --paths.words_from ${vars.words}
  - name: assemble-small
    help: Give its components their own encoders, and calibrate them.
    script:
      - python -m ${vars.step} assemble corpus/dev.spacy training/small/model-best
        training/small/run/model-last
  - name: refine-small
    help: Instead, train it further on what xlarge and multilingual labelled, and then do so.
    script:
      - python -m ${vars.step} train small training/small/refined ${vars.on_gum}
        --paths.silver corpus/labelled --paths.words_from ${vars.words}
        --paths.start_from training/small/run/model-last --corpora.train.main.with_syntax 1
        --corpora.train.main.without_syntax 1 --corpora.train.ud.without_syntax 0
        --training.optimizer.learn_rate.initial_rate 0.0015 --training.max_steps 4200
      - python -m ${vars.step} assemble corpus/dev.spacy training/small/model-best
        training/small/refined/model-last
  - name: train-open-teacher
    help: Select the documents that allow commercial use, and tune a teacher on those of GUM.
    script:
      - python -m recipes select-open corpus corpus/open
      - python -m recipes.labels select-open corpus/text.jsonl corpus/open/text.jsonl
      - python -m ${vars.step} train xlarge training/open/frozen ${vars.on_open}
        --paths.encoder ${vars.open_encoder} ${vars.base_layers} --vars.rate 0
        --training.optimizer.learn_rate.initial_rate 0.002 --training.max_steps 166
      - python -m ${vars.step} train xlarge training/open/tuned ${vars.on_open}
        --paths.encoder ${vars.open_encoder} ${vars.base_layers}
        --paths.start_from training/open/frozen/model-last --training.max_steps 498
        --training.eval_frequency 166
  - name: train-open
    help: Have that teacher label the selected raw text, and train the open model on both.
    script:
      - python -m recipes.labels label training/open/tuned/model-last corpus/open/text.jsonl
        corpus/open/silver --syntax ${vars.syntax} --limit ${vars.documents}
      - python -m recipes.labels add-noise corpus/open/silver --share 0.08 --syntax ${vars.syntax}
      - python -m ${vars.step} train small training/open/run ${vars.on_open}
        --paths.silver corpus/open/silver --paths.words_from ${vars.words}
      - python -m ${vars.step} assemble corpus/open/dev.spacy training/open/model-best
        training/open/run/model-last
  - name: train-multilingual
    help: Do as train-xlarge does, on all the treebanks.
    script:
      - python -m ${vars.step} train multilingual-tuned training/multilingual/frozen
        ${vars.on_treebanks} ${vars.twice} --vars.rate 0
        --training.optimizer.learn_rate.initial_rate 0.002 --training.max_steps 4000
        --training.eval_frequency 4000
      - python -m ${vars.step} train multilingual-tuned training/multilingual/tuned
        ${vars.on_treebanks} ${vars.twice} --paths.start_from training/multilingual/frozen/model-last
      - python -m ${vars.step} assemble corpus/treebanks training/multilingual/model-best
        training/multilingual/tuned/model-last
  - name: tune-multilingual-further
    help: Train its heads and adapters for a second round, and calibrate them again.
    script:
      - python -m ${vars.step} train multilingual-tuned training/multilingual/again
        ${vars.on_treebanks} ${vars.weakest} --system.seed 1
        --paths.start_from training/multilingual/tuned/model-last
        --training.max_steps 1150 --training.eval_frequency 1150
      - python -m ${vars.step} assemble corpus/treebanks training/multilingual/model-best
        training/multilingual/again/model-last
  - name: bundle-xlarge
    help: Make the trained xlarge model the package's own, and score it on GUM test.
    script:
      - python -m recipes bundle training/xlarge/model-best xlarge
      - python -m recipes evaluate xlarge corpus/test.spacy --output metrics/xlarge.json
        --syntax ${vars.syntax}
  - name: bundle-large
    help: Make the trained large model the package's own, and score it on GUM test.
    script:
      - python -m recipes bundle training/large/model-best large
      - python -m recipes evaluate large corpus/test.spacy --output metrics/large.json
        --syntax ${vars.syntax}
  - name: bundle-small
    help: Make the trained small model the package's own, and score it on GUM test.
    script:
      - python -m recipes bundle training/small/model-best small
      - python -m recipes evaluate small corpus/test.spacy --output metrics/small.json
        --syntax ${vars.syntax}
  - name: bundle-open
    help: Make the trained open model the package's own, train its signals, and score it.
    script:
      - python -m recipes bundle training/open/model-best open
      - python -m recipes train-signals open ${vars.gum} corpus/open
        spacy_discourse/weights/open --word-rows 2000 --epochs 14
      - python -m recipes evaluate open corpus/test.spacy --output metrics/open.json
        --syntax ${vars.syntax}
  - name: bundle-multilingual
    help: Make the trained multilingual model the package's own, and score it on each test split.
    script:
      - python -m recipes bundle training/multilingual/model-best multilingual
      - python -m recipes evaluate-treebanks multilingual corpus/treebanks
        --output metrics/multilingual.json
  - name: train-signals
    help: Train the other bundled models' signal networks, each on its encoder.
    script:
      - python -m recipes train-signals small ${vars.gum} corpus spacy_discourse/weights/small
        --word-rows 2000
      - python -m recipes train-signals large ${vars.gum} corpus spacy_discourse/weights/large
      - python -m recipes train-signals xlarge ${vars.gum} corpus
        spacy_discourse/weights/xlarge --reach 2 --width 128 --word-rows 2000 --epochs 15
      - python -m recipes train-signals multilingual ${vars.gum} corpus
        spacy_discourse/weights/multilingual

  # The published methods
  - name: train-spade
    help: Train the spade segmenter and parser.
    script:
      - python -m spacy train spacy_discourse/configs/spade.cfg -o training/spade/run
        ${vars.on_syntax} ${vars.syntax} --components.spade_parser.labels fine
      - python -m ${vars.step} assemble corpus/dev.spacy training/spade/model-best
        training/spade/run/model-best --prune
    deps: [corpus/train.spacy, spacy_discourse/configs/spade.cfg]
    outputs: [training/spade/model-best]
  - name: train-hilda
    help: Train the hilda segmenter and parser.
    script:
      - python -m spacy train spacy_discourse/configs/hilda.cfg -o training/hilda/run
        ${vars.on_syntax} ${vars.syntax} --components.hilda_parser.labels fine
      - python -m ${vars.step} assemble corpus/dev.spacy training/hilda/model-best
        training/hilda/run/model-best --prune
    deps: [corpus/train.spacy, spacy_discourse/configs/hilda.cfg]
    outputs: [training/hilda/model-best]
  - name: train-mira
    help: Train the mira parser, behind the hilda segmenter.
    script:
      - python -m spacy train spacy_discourse/configs/mira.cfg -o training/mira/run
        ${vars.on_syntax} ${vars.syntax} --components.mira_parser.labels fine
        --paths.segmenter training/hilda/model-best
      - python -m ${vars.step} assemble corpus/dev.spacy training/mira/model-best
        training/mira/run/model-best --prune
    deps: [corpus/train.spacy, spacy_discourse/configs/mira.cfg, training/hilda/model-best]
    outputs: [training/mira/model-best]
  - name: train-gcrf
    help: Train the gcrf parser, behind the hilda segmenter.
    script:
      - python -m spacy train spacy_discourse/configs/gcrf.cfg -o training/gcrf/run
        ${vars.on_syntax} ${vars.syntax} --components.gcrf_parser.labels fine
        --paths.segmenter training/hilda/model-best
      - python -m ${vars.step} assemble corpus/dev.spacy training/gcrf/model-best
        training/gcrf/run/model-best --prune
    deps: [corpus/train.spacy, spacy_discourse/configs/gcrf.cfg, training/hilda/model-best]
    outputs: [training/gcrf/model-best]
  - name: train-maxent
    help: Train the maxent parser, behind the hilda segmenter.
    script:
      - python -m spacy train spacy_discourse/configs/maxent.cfg -o training/maxent/run
        ${vars.on_syntax} ${vars.syntax} --components.maxent_parser.labels fine
        --paths.segmenter training/hilda/model-best
      - python -m ${vars.step} assemble corpus/dev.spacy training/maxent/model-best
        training/maxent/run/model-best --prune
    deps: [corpus/train.spacy, spacy_discourse/configs/maxent.cfg, training/hilda/model-best]
    outputs: [training/maxent/model-best]
  - name: compare-methods
    help: Write one table of the methods' accuracy and speed, beside the bundled model.
    script:
      - python -m recipes compare corpus/test.spacy metrics/methods.md
        training/spade/model-best training/hilda/model-best training/mira/model-best
        training/gcrf/model-best training/maxent/model-best small
  - name: bundle-methods
    help: Make those the package's own weights for the five methods.
    script:
      - python -m recipes bundle training/spade/model-best spade
      - python -m recipes bundle training/hilda/model-best hilda
      - python -m recipes bundle training/mira/model-best mira
      - python -m recipes bundle training/gcrf/model-best gcrf
      - python -m recipes bundle training/maxent/model-best maxent

  # Other treebanks and genres
  - name: convert-scidtb
    help: Write the splits of SciDTB.
    script:
      - python -m recipes convert scidtb ${vars.scidtb} corpus/scidtb --syntax ${vars.syntax}
  - name: train-scidtb
    help: Train the config `large` on it.
    script:
      - python -m spacy train spacy_discourse/configs/large.cfg -o training/scidtb/run
        --paths.train corpus/scidtb/train.spacy --paths.dev corpus/scidtb/dev.spacy
        --paths.encoder ${vars.encoder} ${vars.one_segmenter} ${vars.one_parser}
        --components.discourse_parser.decoder eisner --training.batcher.size 8
        --corpora.dev.without_syntax 0 --training.max_steps 1000 --training.eval_frequency 200
      - python -m ${vars.step} assemble corpus/scidtb/dev.spacy training/scidtb/model-best
        training/scidtb/run/model-best
    deps: [corpus/scidtb, spacy_discourse/configs/large.cfg]
    outputs: [training/scidtb/model-best]
  - name: evaluate-scidtb
    help: Score that model on the test split.
    script:
      - python -m recipes evaluate training/scidtb/model-best corpus/scidtb/test.spacy
        --output metrics/scidtb.json --syntax ${vars.syntax} --labels fine --count-root
  - name: convert-pcc
    help: Write the splits of the German PCC.
    script:
      - python -m recipes convert pcc ${vars.pcc} corpus/pcc
  - name: train-pcc
    help: Train the config `starter` on it.
    script:
      - python -m spacy train spacy_discourse/configs/starter.cfg -o training/pcc/run
        --paths.train corpus/pcc/train.spacy --paths.dev corpus/pcc/dev.spacy --nlp.lang de
        ${vars.one_parser} --training.batcher.size 4 --corpora.dev.without_syntax 0
        --training.max_steps 800 --training.eval_frequency 200
      - python -m ${vars.step} assemble corpus/pcc/dev.spacy training/pcc/model-best
        training/pcc/run/model-best
    deps: [corpus/pcc, spacy_discourse/configs/starter.cfg]
    outputs: [training/pcc/model-best]
  - name: evaluate-pcc
    help: Score that model on the test split.
    script:
      - python -m recipes evaluate training/pcc/model-best corpus/pcc/test.spacy
        --output metrics/pcc.json --syntax none
  - name: convert-gcdt
    help: Write the splits of the Chinese GCDT.
    script:
      - python -m recipes convert gcdt ${vars.gcdt} corpus/gcdt
  - name: train-gcdt
    help: Train the config `starter` on it.
    script:
      - python -m spacy train spacy_discourse/configs/starter.cfg -o training/gcdt/run
        --paths.train corpus/gcdt/train.spacy --paths.dev corpus/gcdt/dev.spacy --nlp.lang zh
        ${vars.one_parser} --corpora.dev.without_syntax 0 --training.max_steps 600
        --training.eval_frequency 200
      - python -m ${vars.step} assemble corpus/gcdt/dev.spacy training/gcdt/model-best
        training/gcdt/run/model-best
    deps: [corpus/gcdt, spacy_discourse/configs/starter.cfg]
    outputs: [training/gcdt/model-best]
  - name: evaluate-gcdt
    help: Score that model on the test split.
    script:
      - python -m recipes evaluate training/gcdt/model-best corpus/gcdt/test.spacy
        --output metrics/gcdt.json --syntax none
  - name: leave-genres-out-of-small
    help: Train the config `small` without some genres and with them, and score it on those.
    script:
      - python -m ${vars.step} train small training/genres/small-without ${vars.on_gum}
        --training.dropout 0.3 --paths.leave_out ${vars.genres} --training.max_steps 600
      - python -m ${vars.step} train small training/genres/small-with ${vars.on_gum}
        --training.dropout 0.3 --training.max_steps 600
      - python -m recipes evaluate training/genres/small-without/model-last corpus/dev.spacy
        --only ${vars.genres} --output metrics/small-without-genres.json --syntax ${vars.syntax}
      - python -m recipes evaluate training/genres/small-with/model-last corpus/dev.spacy
        --only ${vars.genres} --output metrics/small-with-genres.json --syntax ${vars.syntax}
  - name: leave-genres-out
    help: Train the config `large` without some genres and with them, and score it on those.
    script:
      - python -m ${vars.step} train large training/genres/without ${vars.on_gum}
        --paths.encoder ${vars.encoder} ${vars.one_segmenter} ${vars.one_parser}
        --paths.leave_out ${vars.genres} --training.max_steps 1400
      - python -m ${vars.step} train large training/genres/with ${vars.on_gum}
        --paths.encoder ${vars.encoder} ${vars.one_segmenter} ${vars.one_parser}
        --training.max_steps 1400
      - python -m recipes evaluate training/genres/without/model-last corpus/dev.spacy
        --only ${vars.genres} --output metrics/without-genres.json --syntax ${vars.syntax}
      - python -m recipes evaluate training/genres/with/model-last corpus/dev.spacy
        --only ${vars.genres} --output metrics/with-genres.json --syntax ${vars.syntax}

  # Frozen encoders alone
  - name: train-teacher-segmenter
    help: Train a teacher's segmenters, on two language models side by side.
    script:
      - python -m ${vars.step} train teacher training/teacher/segmenter --only edu_segmenter
        ${vars.on_gum} --paths.encoder ${vars.encoder} --training.max_steps 1500
  - name: train-teacher-parser
    help: Train its parsers.
    script:
      - python -m ${vars.step} train teacher training/teacher/parser --only discourse_parser
        ${vars.on_gum} --paths.encoder ${vars.encoder}
  - name: label-for-large
    help: Have it label the raw text.
    script:
      - python -m ${vars.step} join training/teacher/model-best
        training/teacher/segmenter/model-last training/teacher/parser/model-last
      - python -m recipes.labels label training/teacher/model-best corpus/text.jsonl corpus/taught
        --syntax ${vars.syntax} --limit ${vars.documents}
  - name: train-large-segmenter
    help: Train the large model's segmenters.
    script:
      - python -m ${vars.step} train large training/large/segmenter --only edu_segmenter
        ${vars.on_gum} --paths.encoder ${vars.encoder} --paths.silver ${vars.silver}
        --training.max_steps 3400
  - name: train-large-parser
    help: Train its parsers.
    script:
      - python -m ${vars.step} train large training/large/parser --only discourse_parser
        ${vars.on_gum} --paths.encoder ${vars.encoder} --paths.silver ${vars.silver}
        --training.dropout 0.25 --training.max_steps 5600
  - name: assemble-large
    help: Join and calibrate them.
    script:
      - python -m ${vars.step} assemble corpus/dev.spacy training/large/model-best
        training/large/segmenter/model-last training/large/parser/model-last
  - name: train-voters
    help: Train segmenters and parsers on SmolLM2 and BART side by side.
    script:
      - python -m ${vars.step} train teacher training/voters/run ${vars.on_gum} ${vars.with_bart}
        --training.max_steps 2000
  - name: label-with-voters
    help: Have those and the large model's networks label raw text together.
    script:
      - python -m ${vars.step} join training/large/first training/large/segmenter/model-last
        training/large/parser/model-last
      - python -m recipes.labels label training/voters/run/model-last corpus/text.jsonl corpus/voted
        --syntax ${vars.syntax} --limit 500 --also training/large/first
  - name: refine-large-networks
    help: On those labels and GUM, train the large model's networks further.
    script:
      - python -m ${vars.step} train large training/large/refined ${vars.on_gum}
        --paths.encoder ${vars.encoder} --paths.silver corpus/voted
        --paths.start_from training/large/first --training.dropout 0.25
        --training.optimizer.learn_rate.initial_rate 0.001 --training.max_steps 2600
      - python -m ${vars.step} assemble corpus/dev.spacy training/large/model-best
        training/large/refined/model-last
  - name: train-multilingual-segmenter
    help: Train segmenters for any language, on a frozen Gemma 3.
    script:
      - python -m ${vars.step} train multilingual training/multilingual/segmenter
        --only edu_segmenter ${vars.on_treebanks} ${vars.repeats} ${vars.more_syntax}
        --training.max_steps 4000
  - name: train-multilingual-parser
    help: Train its parsers.
    script:
      - python -m ${vars.step} train multilingual training/multilingual/parser
        --only discourse_parser ${vars.on_treebanks} --training.max_steps 3000
  - name: assemble-multilingual
    help: Join and calibrate them.
    script:
      - python -m ${vars.step} assemble corpus/treebanks training/multilingual/model-best
        training/multilingual/segmenter/model-last training/multilingual/parser/model-last
  - name: label-for-multilingual
    help: Have the teacher label English text.
    script:
      - python -m recipes.labels label ${vars.teacher} corpus/text.jsonl corpus/english
        --syntax ${vars.syntax} --limit 400
  - name: refine-multilingual-parser
    help: On that and the treebanks, train the multilingual parsers further.
    script:
      - python -m ${vars.step} train multilingual training/multilingual/refined
        --only discourse_parser ${vars.on_treebanks} --paths.silver corpus/english
        --paths.start_from training/multilingual/parser/model-last --corpora.train.repeats.rrg 2
        --corpora.train.repeats.gcdt 2 --training.optimizer.learn_rate.initial_rate 0.0015
        --training.max_steps 3000
      - python -m ${vars.step} assemble corpus/treebanks training/multilingual/model-best
        training/multilingual/segmenter/model-last training/multilingual/refined/model-last
