# The description of the API, served as /openapi.json. The tests hold the server to it.
openapi: 3.1.0
info:
  title: spacy-discourse
  description: Discourse trees and statements of texts.
  version: "1"
security: [{}, {token: []}]

paths:
  /api/parse:
    post:
      operationId: parse
      summary: The record of `text`, or a list with that of each of `texts`.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Texts"}}}
      responses:
        "200":
          description: The texts with their EDUs and trees.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/Record"
                  - {type: array, items: {$ref: "#/components/schemas/Record"}}
        <<: &refusals
          "400": {description: The body cannot be read., content: &refusal {application/json: {schema: {$ref: "#/components/schemas/Refusal"}}}}
          "401": &no_token {description: The token is missing or wrong., content: *refusal}
          "403": &foreign {description: The request is for another host or from another origin., content: *refusal}
          "408": {description: The body did not arrive in time., content: *refusal}
          "413": {description: The body or its text is too large., content: *refusal}
          "422": {description: The body is not as described or its text cannot be parsed., content: *refusal}
          "503": {description: Too many requests are waiting., content: *refusal}
  /api/extract:
    post:
      operationId: extract
      summary: The statements of `text`, or a list with those of each of `texts`.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Extraction"}}}
      responses:
        "200":
          description: The statements, in the order of the text.
          content:
            application/json:
              schema:
                anyOf:
                  - &rows {type: array, items: {$ref: "#/components/schemas/Statement"}}
                  - {type: array, items: *rows}
        <<: *refusals
  /api/health:
    get:
      operationId: health
      summary: The release and the model. It is answered even while the model is busy.
      responses:
        "200":
          description: The server is ready.
          content: {application/json: {schema: {$ref: "#/components/schemas/Health"}}}
        "401": *no_token
        "403": *foreign

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed on any address but loopback.}
  schemas:
    Texts:
      <<: &either
        type: object
        additionalProperties: false
        oneOf: [{required: [text]}, {required: [texts]}]
      properties: &texts
        text: {type: string, maxLength: 1000000}
        texts: {type: array, items: {type: string}, maxItems: 1000}
        offsets:
          description: What offsets count. JavaScript, Java and C# need `utf-16`.
          enum: [characters, utf-16]
          default: characters
    Extraction:
      <<: *either
      properties:
        <<: *texts
        kinds:
          description: By default, all.
          type: array
          items: &kind {enum: [cause, purpose, condition, concession, attribution]}
        min_confidence: {type: number, minimum: 0, maximum: 1, default: 0}
    Record:
      description: A parsed text, as in the package's JSON format.
      type: object
      required: [version, text, edus]
      properties:
        version: {type: integer}
        text: {type: string}
        edus: {type: array, items: {$ref: "#/components/schemas/Edu"}}
    Edu:
      description: A clause-like unit, with the arc to its head. The root's arc is null.
      type: object
      required: [start, end, text, head, relation, nuclearity, order]
      properties:
        start: {type: integer}
        end: {type: integer}
        text: {type: string}
        head: {type: [integer, "null"], description: An index into `edus`.}
        relation: &words {type: [string, "null"]}
        nuclearity: {enum: [NS, SN, NN, null]}
        order: {type: [integer, "null"], description: "When it attaches to its head, from 1."}
        boundary_confidence: &probability {type: [number, "null"], minimum: 0, maximum: 1}
        arc_confidence: *probability
        relation_probabilities:
          type: [array, "null"]
          items: {type: array, prefixItems: [{type: string}, {type: number}]}
        speaker: *words
        start_time: &seconds {type: [number, "null"]}
        end_time: *seconds
    Statement:
      description: It has only the two roles of its own kind. Only a source can be null.
      type: object
      required: [document, kind, cue, negated, attributed_to, confidence]
      properties:
        document: *words
        kind: *kind
        cue: *words
        negated: {type: boolean}
        attributed_to: *words
        confidence: {type: number, minimum: 0, maximum: 1}
        cause: *words
        cause_start: &offset {type: [integer, "null"]}
        cause_end: *offset
        effect: *words
        effect_start: *offset
        effect_end: *offset
        purpose: *words
        purpose_start: *offset
        purpose_end: *offset
        action: *words
        action_start: *offset
        action_end: *offset
        condition: *words
        condition_start: *offset
        condition_end: *offset
        outcome: *words
        outcome_start: *offset
        outcome_end: *offset
        conceded: *words
        conceded_start: *offset
        conceded_end: *offset
        claim: *words
        claim_start: *offset
        claim_end: *offset
        source: *words
        source_start: *offset
        source_end: *offset
        content: *words
        content_start: *offset
        content_end: *offset
    Health:
      type: object
      required: [status, version, model]
      properties: {status: {const: ok}, version: {type: string}, model: {type: string}}
    Refusal:
      type: object
      required: [detail]
      properties: {detail: {type: string, description: "The cause, in one line."}}
