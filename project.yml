title: spacy-discourse
description: >-
  Train, score and package the discourse segmenter and parser. docs/training.md explains each
  workflow. Change a variable as in `spacy project run all . --vars.gum /data/gum`.

vars:
  # Folders in the layout of each corpus's own repository. `spacy project assets` fills the first.
  gum: assets/gum
  scidtb: assets/scidtb
  pcc: assets/pcc
  gcdt: assets/gcdt
  # A folder that holds the multilingual model's treebanks, as docs/training.md lays them out,
  # and optionally a treebank of your own, with the folders train, dev and test.
  treebanks: assets
  own: none
  # Any folder of raw text to distil on, and how many of its documents to take (0: all).
  # If the folder does not exist, open text is fetched into it, or taken from the folder `copies`.
  text: assets/text
  copies: none
  documents: 0
  # The model that `distil` learns from.
  teacher: large
  # The spaCy pipeline that gives English syntax.
  syntax: en_core_web_sm
  # The large model's encoder: a hub name, a model folder or a GGUF file.
  encoder: smollm2-135m
  # Model-labelled documents for the large model, such as corpus/taught.
  silver: "null"
  # A regular expression for the names of the documents that `genres` leaves out.
  genres: _conversation_|_court_|_fiction_|_voyage_|_whow_
  # How long `all` trains, at one document a step, and the version of its package.
  steps: 2000
  version: 0.1.0
  # Options that several commands share. An ensemble's members are trained one by one.
  on_gum: >-
    --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.ud corpus/train.ud.spacy
  one_segmenter: --components.edu_segmenter.model.members 1
  one_parser: --components.discourse_parser.model.members 1
  with_bart: >-
    --paths.second_encoder facebook/bart-large-cnn --second.depths [0.33,0.58,0.83]
    --second.window 640 --second.context 48
  on_treebanks: --paths.train corpus/treebanks --paths.dev corpus/treebanks
  # The multilingual segmenters see the small treebanks more often, and give syntax more weight.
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
  teacher: [convert, prepare-text, train-teacher-segmenter, train-teacher-parser, label-for-large]
  large: [convert, train-large-segmenter, train-large-parser, assemble-large]
  refine-large: [convert, prepare-text, train-voters, label-with-voters, refine-large-networks]
  genres: [convert, leave-genres-out-of-small, leave-genres-out]
  multilingual:
    - convert-treebanks
    - train-multilingual-segmenter
    - train-multilingual-parser
    - assemble-multilingual
  refine-multilingual: [convert, prepare-text, label-for-multilingual, refine-multilingual-parser]
  distil: [convert, prepare-text, label, train-student, assemble-small]
  methods:
    [convert, train-spade, train-hilda, train-mira, train-gcrf, train-maxent, compare-methods]
  scidtb: [convert-scidtb, train-scidtb, evaluate-scidtb]
  pcc: [convert-pcc, train-pcc, evaluate-pcc]
  gcdt: [convert-gcdt, train-gcdt, evaluate-gcdt]

# No command has quotes in it: on Windows they would reach the program as part of the argument.
commands:
  - name: convert
    help: Write GUM as raw text, with predicted syntax and with its own UD syntax.
    script:
      - python -m spacy_discourse.training convert gum ${vars.gum} corpus --syntax ${vars.syntax}
    deps: ["${vars.gum}/splits.md"]
    outputs: [corpus/train.spacy, corpus/train.ud.spacy, corpus/dev.spacy, corpus/test.spacy]

  - name: train
    help: Train the small model on GUM alone, and calibrate it.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/small.cfg -o training/gum/run
        ${vars.on_gum} --training.max_steps ${vars.steps}
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/gum/model-best
        training/gum/run/model-best
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/small.cfg
    outputs: [training/gum/model-best]

  - name: evaluate
    help: Score that model on GUM test.
    script:
      - >-
        python -m spacy_discourse.training evaluate training/gum/model-best corpus/test.spacy
        --output metrics/gum.json --syntax ${vars.syntax}
    deps: [training/gum/model-best, corpus/test.spacy]
    outputs: [metrics/gum.json]

  - name: package
    help: Build a wheel of that model, under the non-commercial licence of its training text.
    script:
      - >-
        python -m spacy package training/gum/model-best packages --name discourse_gum
        --version ${vars.version} --meta-path spacy_discourse/configs/gum-meta.json
        --build wheel --force
    deps: [training/gum/model-best, spacy_discourse/configs/gum-meta.json]
    outputs: ["packages/en_discourse_gum-${vars.version}"]

  - name: prepare-text
    help: Fetch raw text if there is none, and cut it into parts that do not overlap with GUM.
    script:
      - python -m spacy_discourse.training fetch-text ${vars.text} --copies ${vars.copies}
      - >-
        python -m spacy_discourse.training prepare-text ${vars.text} corpus/text.jsonl
        corpus/train.spacy corpus/dev.spacy corpus/test.spacy

  - name: train-teacher-segmenter
    help: Train the teacher's segmenters, on two language models side by side.
    script:
      - >-
        python -m spacy_discourse config teacher --only edu_segmenter
        -o training/teacher/segmenter.cfg
      - >-
        python -m spacy train training/teacher/segmenter.cfg -o training/teacher/segmenter/0
        --system.seed 0 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter}
        --training.max_steps 1500 --training.eval_frequency 1500
      - >-
        python -m spacy train training/teacher/segmenter.cfg -o training/teacher/segmenter/1
        --system.seed 1 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter}
        --training.max_steps 1500 --training.eval_frequency 1500
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/teacher.cfg
    outputs: [training/teacher/segmenter]

  - name: train-teacher-parser
    help: Train the teacher's parsers.
    script:
      - >-
        python -m spacy_discourse config teacher --only discourse_parser
        -o training/teacher/parser.cfg
      - >-
        python -m spacy train training/teacher/parser.cfg -o training/teacher/parser/0
        --system.seed 0 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_parser}
        --training.max_steps 2400 --training.eval_frequency 2400
      - >-
        python -m spacy train training/teacher/parser.cfg -o training/teacher/parser/1
        --system.seed 1 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_parser}
        --training.max_steps 1600 --training.eval_frequency 1600
      - >-
        python -m spacy train training/teacher/parser.cfg -o training/teacher/parser/2
        --system.seed 2 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_parser}
        --training.max_steps 1600 --training.eval_frequency 1600
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/teacher.cfg
    outputs: [training/teacher/parser]

  - name: label-for-large
    help: Have the teacher label the raw text. A stopped run resumes.
    script:
      - >-
        python -m spacy_discourse.training join training/teacher/model-best
        training/teacher/segmenter/0/model-last training/teacher/segmenter/1/model-last
        training/teacher/parser/0/model-last training/teacher/parser/1/model-last
        training/teacher/parser/2/model-last
      - >-
        python -m spacy_discourse.training label training/teacher/model-best corpus/text.jsonl
        corpus/taught --syntax ${vars.syntax} --limit ${vars.documents}

  - name: train-large-segmenter
    help: Train the large model's segmenters.
    script:
      - python -m spacy_discourse config large --only edu_segmenter -o training/large/segmenter.cfg
      - >-
        python -m spacy train training/large/segmenter.cfg -o training/large/segmenter/0
        --system.seed 0 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter}
        --training.max_steps 3400 --training.eval_frequency 3400 --paths.silver ${vars.silver}
      - >-
        python -m spacy train training/large/segmenter.cfg -o training/large/segmenter/1
        --system.seed 1 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter}
        --training.max_steps 3400 --training.eval_frequency 3400 --paths.silver ${vars.silver}
      - >-
        python -m spacy train training/large/segmenter.cfg -o training/large/segmenter/2
        --system.seed 2 ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter}
        --training.max_steps 3400 --training.eval_frequency 3400 --paths.silver ${vars.silver}
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/large.cfg
    outputs: [training/large/segmenter]

  - name: train-large-parser
    help: Train the large model's parsers.
    script:
      - python -m spacy_discourse config large --only discourse_parser -o training/large/parser.cfg
      - >-
        python -m spacy train training/large/parser.cfg -o training/large/parser/1 --system.seed 1
        ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_parser} --training.max_steps 4800
        --training.eval_frequency 4800 --paths.silver ${vars.silver} --training.dropout 0.25
      - >-
        python -m spacy train training/large/parser.cfg -o training/large/parser/2 --system.seed 2
        ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_parser} --training.max_steps 5600
        --training.eval_frequency 5600 --paths.silver ${vars.silver} --training.dropout 0.25
      - >-
        python -m spacy train training/large/parser.cfg -o training/large/parser/3 --system.seed 3
        ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_parser} --training.max_steps 5600
        --training.eval_frequency 5600 --paths.silver ${vars.silver} --training.dropout 0.25
        --corpora.train.silver.with_syntax 4
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/large.cfg
    outputs: [training/large/parser]

  - name: assemble-large
    help: Join and calibrate the large model.
    script:
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/large/model-best
        training/large/segmenter/0/model-last training/large/segmenter/1/model-last
        training/large/segmenter/2/model-last training/large/parser/1/model-last
        training/large/parser/2/model-last training/large/parser/3/model-last
    deps: [training/large/segmenter, training/large/parser]
    outputs: [training/large/model-best]

  - name: train-voters
    help: Train segmenters and parsers on SmolLM2 and BART side by side.
    script:
      - >-
        python -m spacy_discourse config teacher --only edu_segmenter
        -o training/voters/segmenter.cfg
      - >-
        python -m spacy train training/voters/segmenter.cfg -o training/voters/segmenter
        ${vars.on_gum} ${vars.with_bart} --components.edu_segmenter.model.members 2
        --training.max_steps 1500 --training.eval_frequency 1500
      - >-
        python -m spacy_discourse config teacher --only discourse_parser
        -o training/voters/parser.cfg
      - >-
        python -m spacy train training/voters/parser.cfg -o training/voters/parser ${vars.on_gum}
        ${vars.with_bart} --training.max_steps 2000 --training.eval_frequency 2000
      - >-
        python -m spacy_discourse.training join training/voters/model-best
        training/voters/segmenter/model-last training/voters/parser/model-last
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/teacher.cfg
    outputs: [training/voters/model-best]

  - name: label-with-voters
    help: Have those and the bundled large model label raw text together. A stopped run resumes.
    script:
      - >-
        python -m spacy_discourse.training label training/voters/model-best corpus/text.jsonl
        corpus/voted --syntax ${vars.syntax} --limit 500 --also large

  - name: refine-large-networks
    help: On those labels and GUM, train new segmenters, and the bundled parsers further.
    script:
      - python -m spacy_discourse config large --only edu_segmenter -o training/large/segmenter.cfg
      - >-
        python -m spacy train training/large/segmenter.cfg -o training/large/segmenters
        ${vars.on_gum} --paths.silver corpus/voted --training.max_steps 3400
        --training.eval_frequency 3400
      - python -m spacy_discourse.training join training/large/start large
      - python -m spacy_discourse config large --only discourse_parser -o training/large/parser.cfg
      - >-
        python -m spacy train training/large/parser.cfg -o training/large/refined ${vars.on_gum}
        --paths.silver corpus/voted --paths.start_from training/large/start
        --training.max_steps 2600 --training.eval_frequency 2600 --training.dropout 0.25
        --training.optimizer.learn_rate.initial_rate 0.001
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/large/model-best
        training/large/segmenters/model-last training/large/refined/model-last
    deps: [corpus/train.spacy, corpus/train.ud.spacy, corpus/dev.spacy, corpus/voted]
    outputs: [training/large/segmenters, training/large/refined]

  - name: leave-genres-out-of-small
    help: Train the small architecture without some genres and with them, and score it on those.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/student.cfg -o training/genres/small-without
        ${vars.on_gum} --training.max_steps 600 --training.eval_frequency 600
        --training.dropout 0.3 --paths.leave_out ${vars.genres}
      - >-
        python -m spacy train spacy_discourse/configs/student.cfg -o training/genres/small-with
        ${vars.on_gum} --training.max_steps 600 --training.eval_frequency 600
        --training.dropout 0.3
      - >-
        python -m spacy_discourse.training evaluate training/genres/small-without/model-last
        corpus/dev.spacy --only ${vars.genres} --output metrics/small-without-genres.json
        --syntax ${vars.syntax}
      - >-
        python -m spacy_discourse.training evaluate training/genres/small-with/model-last
        corpus/dev.spacy --only ${vars.genres} --output metrics/small-with-genres.json
        --syntax ${vars.syntax}
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/student.cfg
    outputs: [metrics/small-without-genres.json, metrics/small-with-genres.json]

  - name: leave-genres-out
    help: Train the large architecture without some genres and with them, and score it on those.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/large.cfg -o training/genres/without
        ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter} ${vars.one_parser}
        --training.max_steps 1400 --training.eval_frequency 1400 --paths.leave_out ${vars.genres}
      - >-
        python -m spacy train spacy_discourse/configs/large.cfg -o training/genres/with
        ${vars.on_gum} --paths.encoder ${vars.encoder} ${vars.one_segmenter} ${vars.one_parser}
        --training.max_steps 1400 --training.eval_frequency 1400
      - >-
        python -m spacy_discourse.training evaluate training/genres/without/model-last
        corpus/dev.spacy --only ${vars.genres} --output metrics/without-genres.json
        --syntax ${vars.syntax}
      - >-
        python -m spacy_discourse.training evaluate training/genres/with/model-last corpus/dev.spacy
        --only ${vars.genres} --output metrics/with-genres.json --syntax ${vars.syntax}
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - spacy_discourse/configs/large.cfg
    outputs: [metrics/without-genres.json, metrics/with-genres.json]

  - name: label
    help: Have the teacher label the raw text, and add noisy copies. A stopped run resumes.
    script:
      - >-
        python -m spacy_discourse.training label ${vars.teacher} corpus/text.jsonl corpus/silver
        --syntax ${vars.syntax} --limit ${vars.documents}
      - >-
        python -m spacy_discourse.training add-noise corpus/silver --share 0.08
        --syntax ${vars.syntax}

  - name: train-student
    help: Train the small model on the model-labelled text and GUM.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/student.cfg -o training/small/run
        ${vars.on_gum} --paths.silver corpus/silver --paths.words_from smollm2-135m
    deps:
      - corpus/train.spacy
      - corpus/train.ud.spacy
      - corpus/dev.spacy
      - corpus/silver
      - spacy_discourse/configs/student.cfg
    outputs: [training/small/run/model-last]

  - name: assemble-small
    help: Give the student's components their own encoders, and calibrate them.
    script:
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/small/model-best
        training/small/run/model-last
    deps: [training/small/run/model-last]
    outputs: [training/small/model-best]

  - name: bundle-large
    help: Make that the package's own large weights, and score them on GUM test.
    script:
      - python -m spacy_discourse.training bundle training/large/model-best large
      - >-
        python -m spacy_discourse.training evaluate large corpus/test.spacy
        --output metrics/large.json --syntax ${vars.syntax}
    deps: [training/large/model-best]

  - name: bundle-small
    help: Make that the package's own small weights, and score them on GUM test.
    script:
      - python -m spacy_discourse.training bundle training/small/model-best small
      - >-
        python -m spacy_discourse.training evaluate small corpus/test.spacy
        --output metrics/small.json --syntax ${vars.syntax}
    deps: [training/small/model-best]

  - name: convert-treebanks
    help: Write each treebank as raw text, in the multilingual model's tokens.
    script:
      - >-
        python -m spacy_discourse.training convert-treebanks ${vars.treebanks} corpus/treebanks
        --own ${vars.own}

  - name: train-multilingual-segmenter
    help: Train the multilingual model's segmenters.
    script:
      - >-
        python -m spacy_discourse config multilingual --only edu_segmenter
        -o training/multilingual/segmenter.cfg
      - >-
        python -m spacy train training/multilingual/segmenter.cfg
        -o training/multilingual/segmenter/0 --system.seed 0 ${vars.on_treebanks}
        ${vars.one_segmenter} --training.max_steps 4000 --training.eval_frequency 4000
        ${vars.repeats} ${vars.more_syntax}
      - >-
        python -m spacy train training/multilingual/segmenter.cfg
        -o training/multilingual/segmenter/1 --system.seed 1 ${vars.on_treebanks}
        ${vars.one_segmenter} --training.max_steps 4000 --training.eval_frequency 4000
        ${vars.repeats} ${vars.more_syntax} --training.dropout 0.4
      - >-
        python -m spacy train training/multilingual/segmenter.cfg
        -o training/multilingual/segmenter/2 --system.seed 2 ${vars.on_treebanks}
        ${vars.one_segmenter} --training.max_steps 4000 --training.eval_frequency 4000
        ${vars.repeats} ${vars.more_syntax}
    deps: [corpus/treebanks, spacy_discourse/configs/multilingual.cfg]
    outputs: [training/multilingual/segmenter]

  - name: train-multilingual-parser
    help: Train the multilingual model's parsers.
    script:
      - >-
        python -m spacy_discourse config multilingual --only discourse_parser
        -o training/multilingual/parser.cfg
      - >-
        python -m spacy train training/multilingual/parser.cfg -o training/multilingual/parser/0
        --system.seed 0 ${vars.on_treebanks} ${vars.one_parser}
        --training.max_steps 3000 --training.eval_frequency 3000
      - >-
        python -m spacy train training/multilingual/parser.cfg -o training/multilingual/parser/1
        --system.seed 1 ${vars.on_treebanks} ${vars.one_parser}
        --training.max_steps 3000 --training.eval_frequency 3000
      - >-
        python -m spacy train training/multilingual/parser.cfg -o training/multilingual/parser/2
        --system.seed 2 ${vars.on_treebanks} ${vars.one_parser}
        --training.max_steps 3000 --training.eval_frequency 3000
    deps: [corpus/treebanks, spacy_discourse/configs/multilingual.cfg]
    outputs: [training/multilingual/parser]

  - name: assemble-multilingual
    help: Join and calibrate the multilingual model.
    script:
      - >-
        python -m spacy_discourse.training assemble corpus/treebanks
        training/multilingual/model-best training/multilingual/segmenter/0/model-last
        training/multilingual/segmenter/1/model-last training/multilingual/segmenter/2/model-last
        training/multilingual/parser/0/model-last training/multilingual/parser/1/model-last
        training/multilingual/parser/2/model-last
    deps: [training/multilingual/segmenter, training/multilingual/parser]
    outputs: [training/multilingual/model-best]

  - name: label-for-multilingual
    help: Have the bundled large model label English text. A stopped run resumes.
    script:
      - >-
        python -m spacy_discourse.training label large corpus/text.jsonl corpus/english
        --syntax ${vars.syntax} --limit 400

  - name: refine-multilingual-parser
    help: Train the bundled multilingual parsers further, and join them with the segmenters.
    script:
      - python -m spacy_discourse.training join training/multilingual/start multilingual
      - >-
        python -m spacy_discourse config multilingual --only discourse_parser
        -o training/multilingual/parser.cfg
      - >-
        python -m spacy train training/multilingual/parser.cfg -o training/multilingual/refined
        ${vars.on_treebanks} --training.max_steps 3000 --training.eval_frequency 3000
        --paths.start_from training/multilingual/start --paths.silver corpus/english
        --corpora.train.repeats.rrg 2 --corpora.train.repeats.gcdt 2
        --training.optimizer.learn_rate.initial_rate 0.0015
      - >-
        python -m spacy_discourse.training assemble corpus/treebanks
        training/multilingual/model-best training/multilingual/segmenter/0/model-last
        training/multilingual/segmenter/1/model-last training/multilingual/segmenter/2/model-last
        training/multilingual/refined/model-last
    deps: [corpus/treebanks, corpus/english, training/multilingual/segmenter]
    outputs: [training/multilingual/refined]

  - name: bundle-multilingual
    help: Make that the package's own multilingual weights, and score them on each test split.
    script:
      - python -m spacy_discourse.training bundle training/multilingual/model-best multilingual
      - >-
        python -m spacy_discourse.training evaluate-treebanks multilingual corpus/treebanks
        --output metrics/multilingual.json
    deps: [training/multilingual/model-best]

  - name: convert-scidtb
    help: Write the splits of SciDTB.
    script:
      - >-
        python -m spacy_discourse.training convert scidtb ${vars.scidtb} corpus/scidtb
        --syntax ${vars.syntax}
    deps: ["${vars.scidtb}"]
    outputs: [corpus/scidtb]

  - name: train-scidtb
    help: Train the large architecture on SciDTB.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/large.cfg -o training/scidtb/run
        --paths.train corpus/scidtb/train.spacy --paths.dev corpus/scidtb/dev.spacy
        --paths.encoder ${vars.encoder} --components.edu_segmenter.model.members 1
        --components.discourse_parser.model.members 1 --components.discourse_parser.decoder eisner
        --corpora.dev.without_syntax 0 --training.batcher.size 8 --training.max_steps 1000
        --training.eval_frequency 200
      - >-
        python -m spacy_discourse.training assemble corpus/scidtb/dev.spacy
        training/scidtb/model-best training/scidtb/run/model-best
    deps: [corpus/scidtb, spacy_discourse/configs/large.cfg]
    outputs: [training/scidtb/model-best]

  - name: evaluate-scidtb
    help: Score that model on the test split.
    script:
      - >-
        python -m spacy_discourse.training evaluate training/scidtb/model-best
        corpus/scidtb/test.spacy --output metrics/scidtb.json --syntax ${vars.syntax} --labels fine
        --count-root
    deps: [training/scidtb/model-best]
    outputs: [metrics/scidtb.json]

  - name: convert-pcc
    help: Write the splits of the German PCC.
    script:
      - python -m spacy_discourse.training convert pcc ${vars.pcc} corpus/pcc
    deps: ["${vars.pcc}"]
    outputs: [corpus/pcc]

  - name: train-pcc
    help: Train the small architecture on the German PCC.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/small.cfg -o training/pcc/run
        --paths.train corpus/pcc/train.spacy --paths.dev corpus/pcc/dev.spacy --nlp.lang de
        --components.discourse_parser.model.members 1 --corpora.dev.without_syntax 0
        --training.batcher.size 4 --training.max_steps 800 --training.eval_frequency 200
      - >-
        python -m spacy_discourse.training assemble corpus/pcc/dev.spacy training/pcc/model-best
        training/pcc/run/model-best
    deps: [corpus/pcc, spacy_discourse/configs/small.cfg]
    outputs: [training/pcc/model-best]

  - name: evaluate-pcc
    help: Score that model on the test split.
    script:
      - >-
        python -m spacy_discourse.training evaluate training/pcc/model-best corpus/pcc/test.spacy
        --output metrics/pcc.json --syntax none
    deps: [training/pcc/model-best]
    outputs: [metrics/pcc.json]

  - name: convert-gcdt
    help: Write the splits of the Chinese GCDT.
    script:
      - python -m spacy_discourse.training convert gcdt ${vars.gcdt} corpus/gcdt
    deps: ["${vars.gcdt}"]
    outputs: [corpus/gcdt]

  - name: train-gcdt
    help: Train the small architecture on the Chinese GCDT.
    script:
      - >-
        python -m spacy train spacy_discourse/configs/small.cfg -o training/gcdt/run
        --paths.train corpus/gcdt/train.spacy --paths.dev corpus/gcdt/dev.spacy --nlp.lang zh
        --components.discourse_parser.model.members 1 --corpora.dev.without_syntax 0
        --training.max_steps 600 --training.eval_frequency 200
      - >-
        python -m spacy_discourse.training assemble corpus/gcdt/dev.spacy training/gcdt/model-best
        training/gcdt/run/model-best
    deps: [corpus/gcdt, spacy_discourse/configs/small.cfg]
    outputs: [training/gcdt/model-best]

  - name: evaluate-gcdt
    help: Score that model on the test split.
    script:
      - >-
        python -m spacy_discourse.training evaluate training/gcdt/model-best corpus/gcdt/test.spacy
        --output metrics/gcdt.json --syntax none
    deps: [training/gcdt/model-best]
    outputs: [metrics/gcdt.json]

  - name: train-spade
    help: Train the spade segmenter and parser
    script:
      - >-
        python -m spacy train spacy_discourse/configs/spade.cfg --output training/spade/run
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.syntax ${vars.syntax}
        --components.spade_parser.labels fine
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/spade/model-best
        training/spade/run/model-best --prune
    deps:
      - spacy_discourse/configs/spade.cfg
      - corpus/train.spacy
      - corpus/dev.spacy
    outputs:
      - training/spade/model-best

  - name: train-hilda
    help: Train the hilda segmenter and parser
    script:
      - >-
        python -m spacy train spacy_discourse/configs/hilda.cfg --output training/hilda/run
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.syntax ${vars.syntax}
        --components.hilda_parser.labels fine
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/hilda/model-best
        training/hilda/run/model-best --prune
    deps:
      - spacy_discourse/configs/hilda.cfg
      - corpus/train.spacy
      - corpus/dev.spacy
    outputs:
      - training/hilda/model-best

  - name: train-mira
    help: Train the mira parser, behind the hilda segmenter
    script:
      - >-
        python -m spacy train spacy_discourse/configs/mira.cfg --output training/mira/run
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.syntax ${vars.syntax}
        --paths.segmenter training/hilda/model-best
        --components.mira_parser.labels fine
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/mira/model-best
        training/mira/run/model-best --prune
    deps:
      - spacy_discourse/configs/mira.cfg
      - corpus/train.spacy
      - corpus/dev.spacy
      - training/hilda/model-best
    outputs:
      - training/mira/model-best

  - name: train-gcrf
    help: Train the gcrf parser, behind the hilda segmenter
    script:
      - >-
        python -m spacy train spacy_discourse/configs/gcrf.cfg --output training/gcrf/run
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.syntax ${vars.syntax}
        --paths.segmenter training/hilda/model-best
        --components.gcrf_parser.labels fine
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/gcrf/model-best
        training/gcrf/run/model-best --prune
    deps:
      - spacy_discourse/configs/gcrf.cfg
      - corpus/train.spacy
      - corpus/dev.spacy
      - training/hilda/model-best
    outputs:
      - training/gcrf/model-best

  - name: train-maxent
    help: Train the maxent parser, behind the hilda segmenter
    script:
      - >-
        python -m spacy train spacy_discourse/configs/maxent.cfg --output training/maxent/run
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --paths.syntax ${vars.syntax}
        --paths.segmenter training/hilda/model-best
        --components.maxent_parser.labels fine
      - >-
        python -m spacy_discourse.training assemble corpus/dev.spacy training/maxent/model-best
        training/maxent/run/model-best --prune
    deps:
      - spacy_discourse/configs/maxent.cfg
      - corpus/train.spacy
      - corpus/dev.spacy
      - training/hilda/model-best
    outputs:
      - training/maxent/model-best

  - name: compare-methods
    help: Write one table of the methods' accuracy and speed, beside the bundled model
    script:
      - >-
        python -m spacy_discourse.training compare corpus/test.spacy metrics/methods.md
        training/spade/model-best training/hilda/model-best training/mira/model-best
        training/gcrf/model-best training/maxent/model-best small
    deps:
      - corpus/test.spacy
      - spacy_discourse/weights/small
      - training/spade/model-best
      - training/hilda/model-best
      - training/mira/model-best
      - training/gcrf/model-best
      - training/maxent/model-best
    outputs:
      - metrics/methods.md

  - name: bundle-methods
    help: Make those the package's own weights for the five methods
    script:
      - python -m spacy_discourse.training bundle training/spade/model-best spade
      - python -m spacy_discourse.training bundle training/hilda/model-best hilda
      - python -m spacy_discourse.training bundle training/mira/model-best mira
      - python -m spacy_discourse.training bundle training/gcrf/model-best gcrf
      - python -m spacy_discourse.training bundle training/maxent/model-best maxent
