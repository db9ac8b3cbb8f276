openapi: 3.1.0
info:
  title: latinkey dealer
  version: "1"
  license: {name: Apache-2.0, identifier: Apache-2.0}
  description: |
    Splits a secret among named holders, recovers it, and describes who can. TLS 1.3 only.
    `x-role` is the least role that may call an operation, and `x-body-limit` its largest body in
    bytes, where that is not 16,384. Every GET also answers HEAD. Later releases may add fields to
    an answer; unknown fields of a request are refused.
servers:
  - url: https://127.0.0.1:7443
security:
  - token: []

paths:
  /:
    get:
      operationId: getAuditPage
      summary: The audit page, which asks for a token and then reads these routes
      x-role: open
      security: []
      responses:
        "200":
          description: The page
          content:
            text/html:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /reply:
    get:
      operationId: getDeliveryPage
      summary: The page that delivers a holder's reply or veto
      x-role: open
      security: []
      responses:
        "200":
          description: The page
          content:
            text/html:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /web/{file}:
    get:
      operationId: getAuditPageFile
      summary: A file of those two pages. The names may change with any release.
      x-role: open
      security: []
      parameters:
        - name: file
          in: path
          required: true
          schema: {type: string}
      responses:
        "200":
          description: The file
          content:
            text/css:
              schema: {type: string}
            text/javascript:
              schema: {type: string}
            image/svg+xml:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /healthz:
    get:
      operationId: checkLiveness
      summary: Whether the process is serving
      x-role: open
      security: []
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
        default: {$ref: "#/components/responses/Problem"}

  /readyz:
    get:
      operationId: checkReadiness
      summary: Whether a write would succeed
      x-role: open
      security: []
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
        default: {$ref: "#/components/responses/Problem"}

  /metrics:
    get:
      operationId: getMetrics
      summary: This replica's metrics, for Prometheus
      x-role: auditor
      responses:
        "200":
          description: The text exposition format
          content:
            text/plain:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /v1/dealer:
    get:
      operationId: getDealer
      summary: The dealer's public key and address
      x-role: open
      security: []
      responses:
        "200":
          description: The dealer
          content:
            application/json:
              schema:
                type: object
                required: [dealer, url, tls_pin, version]
                properties:
                  dealer: {type: string, pattern: '^k4\.public\.[A-Za-z0-9_-]{43}$'}
                  url: {type: string}
                  tls_pin: {type: string, pattern: "^sha256//"}
                  version: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /v1/dealer/tls:
    get:
      operationId: vouchForTls
      summary: The dealer key's word for the TLS key in use
      x-role: open
      security: []
      parameters:
        - name: challenge
          in: query
          required: true
          description: Fresh random text, which the statement repeats
          schema: {type: string, pattern: "^[A-Za-z0-9_-]{16,128}$"}
        - name: dealer
          in: query
          description: The present or old key that should sign; by default that of the oldest open ceremony
          schema: {type: string}
      responses:
        "200":
          description: >-
            A token with the implicit assertion `latinkey tls` and the claims `challenge`, `url`
            and `pin`
          content:
            application/json:
              schema:
                type: object
                required: [statement]
                properties:
                  statement: {$ref: "#/components/schemas/Token"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals:
    post:
      operationId: createDeal
      summary: Deal a secret, or a generated key
      description: The deal and its audit record are durable before the answer leaves.
      x-role: admin
      x-body-limit: 4194304
      parameters:
        - name: Idempotency-Key
          in: header
          description: >-
            Random, and the same on each retry. A repeat gives 409 `conflict`, with the first deal's
            id as `deal`.
          schema: {type: string, pattern: "^[!-~]{1,128}$"}
        - name: supersede
          in: query
          description: Retires this deal, which the same key made, in the new deal's transaction
          schema: {$ref: "#/components/schemas/DealId"}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/DealRequest"}
      responses:
        "201":
          description: The shares. The dealer keeps none, and cannot send them again.
          headers:
            Location:
              schema: {type: string}
          content:
            application/json:
              schema:
                type: object
                required: [id, shares, encrypted]
                properties:
                  id: {$ref: "#/components/schemas/DealId"}
                  shares: {$ref: "#/components/schemas/Shares"}
                  encrypted: {type: boolean, description: Whether each share is encrypted to its holder}
                  kit: {type: string, description: "The text of the kit, for `cards`"}
                  secret:
                    $ref: "#/components/schemas/Base64"
                    description: Only for `generate`, and not with `reveal` false
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listDeals
      summary: List deals, newest first
      x-role: auditor
      parameters:
        - name: limit
          in: query
          schema: {type: integer, minimum: 1, maximum: 1000, default: 100}
        - name: after
          in: query
          description: The `next` of the page before
          schema: {type: string}
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [deals, next]
                properties:
                  deals:
                    type: array
                    items: {$ref: "#/components/schemas/DealSummary"}
                  next: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Problem"}

  /v1/registrations:
    post:
      operationId: registerDeal
      summary: Register a blind deal, which the client has made
      description: >-
        A repeat is harmless, and checks the stored copy. The manifest must name this dealer's
        current key as its inviter (409). If it replaces a deal of this dealer's, a blind rotation
        of that deal must have been collected (409), and the new deal is pending.
      x-role: admin
      x-body-limit: 104857600
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [manifest, roster, sealed]
              additionalProperties: false
              properties:
                manifest: {$ref: "#/components/schemas/Token"}
                roster: {$ref: "#/components/schemas/Token"}
                sealed: {$ref: "#/components/schemas/Base64"}
                entries:
                  type: object
                  description: For a kit, each holder's LATINKEY KIT ENTRY block
                  additionalProperties: {type: string}
                recipients:
                  type: object
                  description: The keys that open each share, or digests of long ones; for the log
                  additionalProperties: {type: array, items: {type: string, maxLength: 1024}}
                key_shown: {type: boolean, description: A generated key was written to a file}
      responses:
        "200":
          description: The deal and its audit record are durable
          content:
            application/json:
              schema:
                type: object
                required: [id, state, already_registered]
                properties:
                  id: {$ref: "#/components/schemas/DealId"}
                  state: {$ref: "#/components/schemas/DealState"}
                  already_registered: {type: boolean}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}:
    parameters:
      - $ref: "#/components/parameters/DealId"
    get:
      operationId: getDeal
      summary: Show one deal
      x-role: auditor
      responses:
        "200":
          description: The deal
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Deal"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/kit:
    parameters:
      - $ref: "#/components/parameters/DealId"
    get:
      operationId: getKit
      summary: The deal's kit, without revoked holders' entries
      description: Gives 404 if the deal has no kit, and 409 until a rotation's result is collected.
      x-role: auditor
      responses:
        "200": {$ref: "#/components/responses/Kit"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: relayEntry
      summary: Send the entry of a holder whom the request named in `relayed`
      description: A repeat is harmless. Any other second entry gives 409 `conflict`.
      x-role: admin
      x-body-limit: 4194304
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [holder, entry]
              additionalProperties: false
              properties:
                holder: {type: string}
                entry: {type: string, description: One LATINKEY KIT ENTRY block}
      responses:
        "200":
          description: The entry is in the kit
          content:
            application/json:
              schema:
                type: object
                required: [deal, holder]
                properties:
                  deal: {$ref: "#/components/schemas/DealId"}
                  holder: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/hierarchy:
    parameters:
      - $ref: "#/components/parameters/DealId"
    get:
      operationId: getHierarchy
      summary: Who can recover, and how much each holder matters
      x-role: auditor
      parameters:
        - name: coalitions
          in: query
          description: How many to list at most
          schema: {type: integer, minimum: 0, maximum: 100000, default: 1000}
      responses:
        "200":
          description: The hierarchy, with today's substitutes and revocations
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Hierarchy"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/reconstruct:
    parameters:
      - $ref: "#/components/parameters/DealId"
    post:
      operationId: reconstruct
      summary: Recover the secret from a quorum of shares
      description: >-
        Damaged, foreign and revoked shares are set aside. The recovery or the refusal is in the
        audit log before the answer leaves. A blind deal, or one with a delay, gives 409.
      x-role: admin
      x-body-limit: 104857600
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [shares]
              additionalProperties: false
              properties:
                shares:
                  type: array
                  maxItems: 1024
                  items: {type: string, description: A share file or its SHARE block alone}
      responses:
        "200":
          description: The exact secret
          content:
            application/json:
              schema:
                type: object
                required: [secret, used, warnings, notes]
                properties:
                  secret: {$ref: "#/components/schemas/Base64"}
                  used: {$ref: "#/components/schemas/Names"}
                  warnings: {$ref: "#/components/schemas/Warnings"}
                  notes: {$ref: "#/components/schemas/Notes"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/revocations:
    parameters:
      - $ref: "#/components/parameters/DealId"
    post:
      operationId: revokeShare
      summary: Refuse a holder's share from now on
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [holder]
              additionalProperties: false
              properties:
                holder: {type: string}
                reason: {type: string, maxLength: 500}
                force: {type: boolean, description: Even if the others then cannot recover}
      responses:
        "200":
          description: The share is revoked
          content:
            application/json:
              schema:
                type: object
                required: [deal, holder, already_revoked, locks_out, enforced, online_only,
                           appointees, warnings]
                properties:
                  deal: {$ref: "#/components/schemas/DealId"}
                  holder: {type: string}
                  already_revoked: {type: boolean}
                  locks_out: {type: boolean, description: This revocation needed `force`}
                  enforced:
                    type: boolean
                    description: The deal is online-only, and neither its secret nor a quorum has left
                  online_only: {type: boolean}
                  appointees:
                    type: array
                    description: Those whom the share enabled, directly or through one another
                    items: {$ref: "#/components/schemas/Holder"}
                  warnings: {$ref: "#/components/schemas/Warnings"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/retire:
    parameters:
      - $ref: "#/components/parameters/DealId"
    post:
      operationId: retireDeal
      summary: End a deal's use, and cancel its ceremonies
      description: Gives 409 `conflict` while a rotation's deal is pending in its place.
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                force: {type: boolean, description: Needed for an online-only deal}
      responses:
        "200":
          description: The deal is retired
          content:
            application/json:
              schema:
                type: object
                required: [deal, already_retired, enforced, cancelled]
                properties:
                  deal: {$ref: "#/components/schemas/DealId"}
                  already_retired: {type: boolean}
                  enforced: {type: boolean, description: As for the deal}
                  cancelled: {type: array, items: {type: string}, description: Ceremonies' ids}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/erase:
    parameters:
      - $ref: "#/components/parameters/DealId"
    post:
      operationId: eraseDeal
      summary: Erase the sealed secret of a retired deal
      x-role: admin
      responses:
        "200":
          description: It is erased
          content:
            application/json:
              schema:
                type: object
                required: [deal, already_erased]
                properties:
                  deal: {$ref: "#/components/schemas/DealId"}
                  already_erased: {type: boolean}
        default: {$ref: "#/components/responses/Problem"}

  /v1/deals/{id}/ceremonies:
    parameters:
      - $ref: "#/components/parameters/DealId"
    post:
      operationId: openCeremony
      summary: Open a recovery, an appointment, a rotation or a drill
      x-role: admin
      x-body-limit: 4194304
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                purpose: {$ref: "#/components/schemas/Purpose", default: recover}
                recipient: {type: string, description: An age X25519 or SSH key; for all but a drill}
                reason: {type: string, maxLength: 500}
                deadline: {$ref: "#/components/schemas/Time"}
                lifetime:
                  type: integer
                  description: Seconds until the deadline, in its place. If blind, the default adds the delay
                  minimum: 1
                  maximum: 7776000
                  default: 259200
                appointee: {type: string}
                stands_for: {type: string}
                blind: {type: boolean, description: Always so for a blind deal. A drill ignores it}
                cards: {type: boolean, description: "For an appointee; by default as the deal was dealt"}
                rotation:
                  $ref: "#/components/schemas/DealRequest"
                  description: What is to change. Takes no secret, generate, file or layout
      responses:
        "201":
          description: The ceremony, and the only copy of its invitation
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Ceremony"
                  - required: [invitation, warnings]
                    properties:
                      invitation: {type: string, description: The text of the file for the holders}
                      warnings: {$ref: "#/components/schemas/Warnings"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies:
    get:
      operationId: listCeremonies
      summary: A page of ceremonies, newest first
      x-role: auditor
      parameters:
        - {name: deal, in: query, schema: {$ref: "#/components/schemas/DealId"}}
        - {name: state, in: query, schema: {$ref: "#/components/schemas/CeremonyState"}}
        - {name: live, in: query, description: Only those that are not closed, schema: {const: true}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: after, in: query, description: The `next` of the page before, schema: {type: string}}
      responses:
        "200":
          description: The page
          content:
            application/json:
              schema:
                type: object
                required: [ceremonies, next]
                properties:
                  ceremonies:
                    type: array
                    items: {$ref: "#/components/schemas/CeremonySummary"}
                  next: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    get:
      operationId: getCeremony
      summary: Who has submitted, and who could complete the quorum
      x-role: auditor
      responses:
        "200": {$ref: "#/components/responses/Ceremony"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}/submissions:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    post:
      operationId: submit
      summary: Submit one reply, or what release 1 sends in its place
      description: The invitation takes the place of an API token. A repeat is harmless.
      x-role: open
      x-body-limit: 4194304
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [invitation]
              additionalProperties: false
              properties:
                invitation: {$ref: "#/components/schemas/Token"}
                reply: {type: string, description: The text of a reply file}
                share: {type: string, description: "A share's token, or its file. Never if blind"}
                proof: {$ref: "#/components/schemas/Token"}
      responses:
        "200":
          description: What became of it, and the ceremony afterwards
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Ceremony"
                  - required: [holder, outcome, deal_state]
                    properties:
                      holder: {type: string}
                      outcome: {enum: [counted, completed, already_counted, adds_nothing, not_needed]}
                      deal_state: {$ref: "#/components/schemas/DealState"}
                      receipt: {$ref: "#/components/schemas/Token", description: For a reply}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}/kit:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    post:
      operationId: fetchKit
      summary: The deal's kit, for a holder, while the ceremony is open or its delay runs
      x-role: open
      x-body-limit: 4194304
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [invitation]
              additionalProperties: false
              properties:
                invitation: {$ref: "#/components/schemas/Token"}
      responses:
        "200": {$ref: "#/components/responses/Kit"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}/collect:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    post:
      operationId: collectResult
      summary: The encrypted result or a blind ceremony's replies, as often as wanted until `kept_until`
      x-role: admin
      responses:
        "200":
          description: The ceremony and its result
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Ceremony"
                  - required: [file]
                    oneOf: [{required: [result]}, {required: [replies, terms, manifest, sealed]}]
                    properties:
                      result: {type: string, description: An armored age file for the recipient}
                      file: {type: [string, "null"], description: The deal's big file}
                      replies:
                        type: array
                        items:
                          type: object
                          required: [holder, reply]
                          properties:
                            holder: {type: string}
                            reply: {type: string}
                      terms: {type: object, description: Exactly as the holders approved them}
                      manifest: {$ref: "#/components/schemas/Token"}
                      sealed: {type: [string, "null"], description: "Base64; null for an online-only deal's appointee"}
                      endorsement: {type: string, description: "For an appointee: the dealer's signature, in base64url"}
                      roster: {$ref: "#/components/schemas/Token", description: For an appointee}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}/rejections:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    post:
      operationId: rejectReply
      summary: Drop a reply to a blind ceremony, which opens again unless the rest are a quorum
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [holder]
              additionalProperties: false
              properties:
                holder: {type: string}
      responses:
        "200":
          description: The ceremony afterwards
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Ceremony"
                  - required: [holder]
                    properties:
                      holder: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}/veto:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    post:
      operationId: veto
      summary: Stop a ceremony of a deal with a delay, before that ends
      description: The holder's signature takes the place of an API token. A repeat is harmless.
      x-role: open
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [veto]
              additionalProperties: false
              properties:
                veto: {type: string, description: The text of a veto file}
      responses:
        "200":
          description: The ceremony is vetoed
          content:
            application/json:
              schema:
                type: object
                required: [ceremony, deal, holder, outcome, receipt]
                properties:
                  ceremony: {$ref: "#/components/schemas/CeremonyId"}
                  deal: {$ref: "#/components/schemas/DealId"}
                  holder: {type: string}
                  outcome: {enum: [vetoed, already_vetoed]}
                  receipt: {$ref: "#/components/schemas/Token"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/ceremonies/{id}/cancel:
    parameters:
      - $ref: "#/components/parameters/CeremonyId"
    post:
      operationId: cancelCeremony
      summary: End a ceremony, and erase its submissions and its result
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                abandon: {type: boolean, description: Also retire a rotation's pending deal}
      responses:
        "200": {$ref: "#/components/responses/Ceremony"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/log:
    get:
      operationId: listLog
      summary: A page of the audit log, as it is stored
      x-role: auditor
      parameters:
        - {name: deal, in: query, schema: {type: string}}
        - name: actor
          in: query
          description: "`ann` means every token of that name, and `ann#1` or `ann#2` one of them"
          schema: {type: string}
        - {name: action, in: query, schema: {type: string}}
        - name: since
          in: query
          description: From this time on
          schema: {$ref: "#/components/schemas/Time"}
        - name: until
          in: query
          description: Before this time
          schema: {$ref: "#/components/schemas/Time"}
        - {name: after, in: query, schema: {type: integer, minimum: 0}}
        - {name: before, in: query, schema: {type: integer, minimum: 1}}
        - {name: order, in: query, schema: {enum: [oldest, newest], default: oldest}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: The records, and the head of the same snapshot
          content:
            application/json:
              schema:
                type: object
                required: [records, next, dealer, head]
                properties:
                  records:
                    type: array
                    items: {$ref: "#/components/schemas/LogRecord"}
                  next:
                    type: [integer, "null"]
                    description: Pass it as `after`, or with `order=newest` as `before`
                  dealer: {type: string}
                  head: {$ref: "#/components/schemas/LogHead"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/log/head:
    get:
      operationId: getLogHead
      summary: The signed head of the audit log
      x-role: auditor
      responses:
        "200":
          description: The head, and the key that should have signed it
          content:
            application/json:
              schema:
                type: object
                required: [dealer, head]
                properties:
                  dealer: {type: string}
                  head: {$ref: "#/components/schemas/LogHead"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/log/export:
    get:
      operationId: exportLog
      summary: A piece of the file that `latinkey log export` writes
      description: >
        Join the texts of all pieces. They make the file as of the first request, whatever is logged
        meanwhile, and any replica can give the next. docs/evidence.md describes it.
      x-role: auditor
      parameters:
        - {name: after, in: query, description: The `next` of the piece before, schema: {type: string}}
      responses:
        "200":
          description: Whole lines, about 2 MiB of them
          content:
            application/json:
              schema:
                type: object
                required: [text, next]
                properties:
                  text: {type: string}
                  next: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Problem"}

  /v1/log/verification:
    get:
      operationId: verifyLog
      summary: The dealer's own check of the whole log
      description: It reads every record, so do not poll it.
      x-role: auditor
      responses:
        "200":
          description: The result, whether or not the log verifies
          content:
            application/json:
              schema:
                type: object
                required: [verified, records, dealer, fault_count, faults]
                properties:
                  verified: {type: boolean}
                  records: {type: integer}
                  dealer: {type: string}
                  old_keys: {type: array, items: {type: string}, description: Oldest first}
                  fault_count: {type: integer}
                  faults:
                    type: array
                    maxItems: 20
                    items:
                      type: object
                      required: [sequence, fault, detail]
                      properties:
                        sequence: {type: integer}
                        fault: {type: string}
                        detail: {type: string}
        default: {$ref: "#/components/responses/Problem"}

  /v1/tokens:
    post:
      operationId: createToken
      summary: Make a named API token
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, role]
              properties:
                name: {type: string, description: Follows the rules for holders' names}
                role: {$ref: "#/components/schemas/Role"}
      responses:
        "201":
          description: The token, which is never shown again
          content:
            application/json:
              schema:
                type: object
                required: [name, role, token]
                properties:
                  name: {type: string}
                  role: {$ref: "#/components/schemas/Role"}
                  token: {type: string, pattern: "^lkt_"}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listTokens
      summary: Who has or had a token
      x-role: auditor
      responses:
        "200":
          description: Every token, oldest first
          content:
            application/json:
              schema:
                type: object
                required: [tokens]
                properties:
                  tokens:
                    type: array
                    items:
                      type: object
                      required: [name, actor, role, created, creator, revoked]
                      properties:
                        name: {type: string}
                        actor: {type: string, description: "The name, or `ann#2` if it was reused"}
                        role: {$ref: "#/components/schemas/Role"}
                        created: {$ref: "#/components/schemas/Time"}
                        creator: {type: string}
                        revoked: {$ref: "#/components/schemas/TimeOrNever"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/tokens/{name}:
    delete:
      operationId: revokeToken
      summary: Revoke a token on every replica, and cancel its ceremonies
      x-role: admin
      parameters:
        - name: name
          in: path
          required: true
          description: "`ann` means the latest token of that name, and `ann#1` the first"
          schema: {type: string}
        - name: descendants
          in: query
          description: Also revoke those. The token itself may then be revoked already
          schema: {type: boolean}
        - name: force
          in: query
          description: Without it, the last admin token gives 409 `conflict`
          schema: {type: boolean}
      responses:
        "200":
          description: Revoked
          content:
            application/json:
              schema:
                type: object
                required: [revoked, actor, already_revoked, descendants, cancelled, kept, deals,
                           appointees, warnings]
                properties:
                  revoked: {type: string, description: The token's name}
                  actor: {type: string}
                  already_revoked: {type: boolean}
                  descendants:
                    type: array
                    description: The tokens that it made, and those that they made
                    items:
                      type: object
                      required: [name, actor, role, creator, state]
                      properties:
                        name: {type: string}
                        actor: {type: string}
                        role: {$ref: "#/components/schemas/Role"}
                        creator: {type: string}
                        state: {enum: [in force, revoked now, revoked earlier]}
                  cancelled: &ceremonies_of_tokens
                    type: array
                    description: A ceremony is kept if its shares are the last way to a secret
                    items:
                      type: object
                      required: [ceremony, by]
                      properties:
                        ceremony: {$ref: "#/components/schemas/CeremonyId"}
                        by: {type: string}
                  kept: *ceremonies_of_tokens
                  deals: &products_of_tokens
                    type: array
                    description: Brought about by the token or a descendant; at most 100
                    items:
                      type: object
                      required: [deal, by]
                      properties:
                        deal: {$ref: "#/components/schemas/DealId"}
                        holder: {type: string, description: Only for an appointee}
                        by: {type: string}
                  appointees: *products_of_tokens
                  warnings: {type: array, items: {type: string}}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The `token` of a profile}

  parameters:
    CeremonyId:
      name: id
      in: path
      required: true
      schema: {$ref: "#/components/schemas/CeremonyId"}
    DealId:
      name: id
      in: path
      required: true
      schema: {$ref: "#/components/schemas/DealId"}

  responses:
    Ceremony:
      description: The ceremony
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Ceremony"}
    Kit:
      description: The kit
      content:
        application/json:
          schema:
            type: object
            required: [deal, kit, missing]
            properties:
              deal: {$ref: "#/components/schemas/DealId"}
              kit: {type: string, description: The text of its file}
              missing:
                $ref: "#/components/schemas/Names"
                description: Holders whose entry is damaged, or is relayed and has not come
    Healthy:
      description: It is
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {const: ok}
              deals:
                description: Only from /readyz. What this replica's verification of stored deals has found
                enum: [unverified, verified, damaged]
    Problem:
      description: An RFC 9457 problem document
      headers:
        Retry-After:
          description: Seconds to wait, with 429 and 503
          schema: {type: integer}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}

  schemas:
    Base64: {type: string, contentEncoding: base64}
    DealId: {type: string, pattern: "^[0-9a-f]{32}$"}
    DealState: {enum: [active, pending, retired]}
    Time: {type: string, format: date-time}
    TimeOrNever: {type: [string, "null"], format: date-time}
    Token: {type: string, pattern: '^v4\.public\.', description: PASETO v4.public}
    Kind: {enum: [isotopism, type-i, type-ii]}
    Ranges: {type: string, description: 'Parts counted from 1, such as "1-3,7"'}
    Names:
      type: array
      items: {type: string}
    Warnings:
      type: array
      description: The message of each note
      items: {type: string}

    Notes:
      type: array
      description: What was wrong with each share that had a fault
      items:
        type: object
        required: [kind, source, message]
        properties:
          kind: {enum: [damaged, encrypted, no_kit, later_version, foreign, revoked, duplicate, repaired]}
          source: {type: string, description: '"share 2" is the second of the request'}
          holder: {type: string, description: Only if a signature vouches for the name}
          message: {type: string}

    Shares:
      type: array
      items:
        oneOf:
          - type: object
            description: Always so, unless the deal has a kit
            required: [holder, share]
            properties:
              holder: {type: string}
              share: {type: string, description: The text of the holder's file}
          - type: object
            description: With a kit
            required: [holder]
            not: {required: [share]}
            properties:
              holder: {type: string}
              card: {type: string, description: The card's file of a holder with no recipient}

    Role: {enum: [admin, auditor]}
    LogHead:
      type: string
      description: >-
        A token with the implicit assertion `latinkey log head` and the claims `dealer`, `sequence`
        and `hash`
    LogRecord:
      type: object
      required: [sequence, time, actor, action, deal, details, previous, hash]
      properties:
        sequence: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        actor: {type: string}
        action: {type: string}
        deal: {type: [string, "null"]}
        details: {type: object, additionalProperties: true}
        previous: {type: string}
        hash: {type: string}
    Problem:
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code: {type: string, description: Stable; act on this and not on the wording}
        detail: {type: string}
        request_id: {type: string, description: Finds the request in the dealer's log}
        in_doubt: {const: true, description: Only in a 503 whose act may have been committed}
        deal: {$ref: "#/components/schemas/DealId"}
        warnings: {$ref: "#/components/schemas/Warnings"}
        notes: {$ref: "#/components/schemas/Notes"}

    DealRequest:
      type: object
      description: Takes one of `policy` and `layout`, and one of `secret` and `generate`
      additionalProperties: false
      properties:
        policy: {type: string, examples: ["director and 2 of (ann, bob, cat, dan)"]}
        layout: {$ref: "#/components/schemas/Layout"}
        secret:
          $ref: "#/components/schemas/Base64"
          description: 1 to 65,536 bytes
        generate: {type: integer, minimum: 16, maximum: 65536, description: Bytes of a random key}
        reveal: {type: boolean, default: true, description: Whether the answer has that key}
        order: {type: integer, minimum: 1, maximum: 512}
        kind: {$ref: "#/components/schemas/Kind"}
        theta: {type: string}
        single_entry: {type: boolean, description: One entry for each clause}
        compact: {type: boolean, description: Committees wherever they make shares smaller}
        cards: {type: boolean, description: "A kit, and a card for each holder with no recipient"}
        online_only: {type: boolean, description: Only the dealer keeps the sealed secret}
        delay: {$ref: "#/components/schemas/Span", description: From a quorum to its result; implies online_only}
        drill_every: {$ref: "#/components/schemas/Span", description: After which a drill is overdue}
        label: {type: string, maxLength: 200}
        file: {type: string, description: The age file whose identity is the secret}
        recipients:
          type: object
          description: For each holder, the age, ssh-ed25519 or ssh-rsa keys that open their share
          additionalProperties: {type: [string, array], items: {type: string}}
        partly_sealed: {type: boolean, description: Holders may go without a recipient}
        relayed:
          $ref: "#/components/schemas/Names"
          description: Holders whose recipient is the client's own key; it encrypts their shares again

    Span: {type: [integer, "null"], minimum: 0, maximum: 315360000, description: "Seconds; 0 or null for none"}

    Recoverers:
      type: [object, "null"]
      description: Of a blind deal, by name, the keys to which holders encrypt their shares
      additionalProperties: {type: string}

    Layout:
      type: object
      required: [square, theta, holders]
      properties:
        square:
          type: array
          items: {type: array, items: {type: integer}}
        theta: {type: string}
        holders:
          type: object
          description: Each holder's entries, as [row, column, symbol]
          additionalProperties:
            type: array
            items: {type: array, items: {type: integer}, minItems: 3, maxItems: 3}

    Exposure:
      type: array
      description: How the secret or a quorum has left the dealer, in this deal or its rotations
      items:
        type: object
        required: [kind, ends_enforcement, text]
        properties:
          kind:
            type: string
            examples: [recovered, key_shown, exported, offline_rotation, appointees,
                       unsealed_shares, one_key, unrecorded, replies]
          ends_enforcement: {type: boolean}
          text: {type: string}

    DealSummary:
      type: object
      required: [id, state, created, creator, label, policy, holder_count, online_only, replaces,
                 exposure, enforced, erased, recoverable, fault]
      properties:
        id: {$ref: "#/components/schemas/DealId"}
        state: {$ref: "#/components/schemas/DealState"}
        created: {$ref: "#/components/schemas/Time"}
        creator: {type: string, description: The name of the token that dealt it}
        label: {type: [string, "null"]}
        policy: {type: [string, "null"], description: Null for a layout}
        holder_count: {type: integer}
        online_only: {type: boolean}
        blind: {type: boolean, description: The dealer has never seen a share}
        recoverers: {$ref: "#/components/schemas/Recoverers"}
        delay: {$ref: "#/components/schemas/Span"}
        drill_every: {$ref: "#/components/schemas/Span"}
        replaces: {type: [string, "null"], description: The deal that it rotated or superseded}
        exposure: {$ref: "#/components/schemas/Exposure"}
        enforced: {type: boolean, description: Online-only with no exposure that ends enforcement}
        erased: {$ref: "#/components/schemas/TimeOrNever"}
        signing_key: {type: [string, "null"], description: The dealer's key that its holders trust}
        old_key: {type: boolean, description: That key has been replaced}
        recoverable: {type: boolean, description: Neither retired nor with a fault}
        fault:
          type: [string, "null"]
          description: Checked against the manifest for this answer
          examples: [damaged, erased, locked_out]
        drilled:
          type: [string, "null"]
          description: Only in a list. Since when a quorum has proved its shares; null unless `recoverable`
        drill_overdue: {type: boolean, description: Only in a list. Active and not drilled within `drill_every`}

    Deal:
      allOf:
        - $ref: "#/components/schemas/DealSummary"
        - type: object
          required: [order, theta, kind, file, holders, manifest]
          properties:
            order: {type: integer}
            theta: {type: string}
            kind: {$ref: "#/components/schemas/Kind"}
            file: {type: [string, "null"]}
            holders:
              type: array
              items: {$ref: "#/components/schemas/Holder"}
            has_kit: {type: boolean}
            roster: {type: [string, "null"], description: "Of a blind deal: its signed possession keys"}
            manifest: {$ref: "#/components/schemas/Token"}

    Holder:
      type: object
      required: [name, revoked, proved, appointed, stands_for]
      properties:
        name: {type: string}
        revoked: {$ref: "#/components/schemas/TimeOrNever"}
        proved: {$ref: "#/components/schemas/TimeOrNever"}
        appointed: {$ref: "#/components/schemas/TimeOrNever"}
        possession_key: {type: string, description: Verifies the holder's approvals}
        stands_for: {type: [string, "null"], description: For a substitute appointed later}

    RankedHolder:
      allOf:
        - $ref: "#/components/schemas/Holder"
        - type: object
          required: [level, power, indispensable, substitutes, stand_ins, orbits, cells, parts]
          properties:
            level: {type: integer, minimum: 1, description: 1 for the most powerful}
            power: {type: number, minimum: 0, maximum: 1, description: Normalised Banzhaf index}
            indispensable: {type: boolean}
            substitutes: {$ref: "#/components/schemas/Names"}
            stand_ins: {$ref: "#/components/schemas/Names"}
            orbits: {type: array, items: {type: integer}, description: Their lengths}
            cells: {type: integer, description: "Like the orbits, with those of the holder's committees"}
            points: {type: integer, description: Only in a deal with committees}
            parts: {$ref: "#/components/schemas/Ranges"}

    Hierarchy:
      type: object
      required: [deal, state, label, policy, holders, power_exact, recoverable, tolerates,
                 tolerates_exact, coalitions, coalitions_total, coalitions_cut_short, order, theta,
                 slots]
      properties:
        exposure: {$ref: "#/components/schemas/Exposure"}
        enforced: {type: boolean, description: As for the deal}
        blind: {type: boolean, description: The dealer has never seen a share}
        recoverers: {$ref: "#/components/schemas/Recoverers"}
        delay: {$ref: "#/components/schemas/Span"}
        drill_every: {$ref: "#/components/schemas/Span"}
        deal: {$ref: "#/components/schemas/DealId"}
        state: {$ref: "#/components/schemas/DealState"}
        label: {type: [string, "null"]}
        policy: {type: [string, "null"]}
        holders:
          type: array
          items: {$ref: "#/components/schemas/RankedHolder"}
        power_exact: {type: boolean}
        recoverable: {type: boolean}
        drills:
          type: object
          required: [answered, recoverable, since]
          properties:
            answered: {$ref: "#/components/schemas/Names"}
            recoverable: {type: boolean, description: Whether those who answered could recover}
            since:
              $ref: "#/components/schemas/TimeOrNever"
              description: The latest time from which on the proofs make a quorum
            fault: {type: string, description: Why a quorum of proofs could not recover}
        tolerates: {type: integer, description: Recovery survives any this many absences}
        tolerates_exact: {type: boolean}
        coalitions:
          type: array
          description: Sets that can recover and have nobody to spare
          items: {$ref: "#/components/schemas/Names"}
        coalitions_total: {type: [number, "null"]}
        coalitions_cut_short: {type: boolean}
        order: {type: integer}
        theta: {type: string}
        slots:
          type: [array, "null"]
          description: Null in a deal with committees, where parts alone do not decide
          items: {$ref: "#/components/schemas/Ranges"}
        rule:
          type: object
          description: Only in a deal with committees. A gate that is met adds its parts
          required: [slots, gates]
          properties:
            slots:
              type: array
              items: {$ref: "#/components/schemas/Ranges"}
            gates:
              type: array
              items:
                type: object
                required: [threshold, members, parts]
                properties:
                  threshold: {type: integer, description: The weight that meets it}
                  parts: {$ref: "#/components/schemas/Ranges"}
                  members:
                    type: array
                    items:
                      type: object
                      required: [weight]
                      properties:
                        weight: {type: integer}
                        part: {type: integer, description: "A holder's points, counted from 1"}
                        gate: {type: integer, description: "Or an earlier gate, counted from 1"}

    CeremonyId: {type: string, pattern: "^[0-9a-f]{32}$"}
    CeremonyState: {enum: [open, complete, cancelled, expired, vetoed]}
    Purpose: {enum: [recover, appoint, rotate, drill]}

    CeremonySummary:
      type: object
      required: [id, deal, purpose, opener, reason, recipient, deadline, state, opened, completed,
                 collected, closed, result_ready, releases_at, releases_in, kept_until, vetoed_by,
                 new_deal, submitted]
      properties:
        id: {$ref: "#/components/schemas/CeremonyId"}
        deal: {$ref: "#/components/schemas/DealId"}
        purpose: {$ref: "#/components/schemas/Purpose"}
        opener: {type: string, description: The actor of an API token}
        reason: {type: [string, "null"]}
        recipient: {type: [string, "null"]}
        deadline: {$ref: "#/components/schemas/Time"}
        appointee: {type: string}
        stands_for: {type: string}
        parts: {type: array, items: {type: integer}, description: Those that the appointee gets}
        offsets: {type: array, items: {type: integer}, description: "If blind, one for each part"}
        blind: {const: true}
        delay: {type: integer, description: "Seconds, if the deal has one"}
        needs_quorum: {type: boolean, description: Appointed shares alone would make a quorum}
        rebuilds: {type: boolean, description: A quorum can make the share by opening committees}
        cards: {type: boolean, description: The appointee gets a card}
        earlier:
          type: array
          description: The deal's other appointments, when the ceremony was opened
          items:
            type: object
            required: [appointee, stands_for, state]
            properties:
              appointee: {type: string}
              stands_for: {type: string}
              state: {enum: [appointed, revoked, open]}
        retires: {type: [string, "null"], description: The deal that a drill's quorum retires}
        was_online_only: {type: boolean, description: Of the deal that is rotated}
        rotation: {$ref: "#/components/schemas/DealRequest"}
        unsealed: {$ref: "#/components/schemas/Names", description: "Without a recipient, unlike others"}
        had_keys: {$ref: "#/components/schemas/Names", description: "With a key in the kit, but no recipient"}
        relayed: {$ref: "#/components/schemas/Names", description: As in the request}
        returning: {$ref: "#/components/schemas/Names", description: "Revoked, but in the new deal"}
        leaving: {$ref: "#/components/schemas/Names", description: Not in the new deal}
        state: {$ref: "#/components/schemas/CeremonyState"}
        opened: {$ref: "#/components/schemas/Time"}
        completed: {$ref: "#/components/schemas/TimeOrNever"}
        collected: {$ref: "#/components/schemas/TimeOrNever", description: The first time}
        closed: {$ref: "#/components/schemas/TimeOrNever", description: When all was erased}
        result_ready: {type: boolean}
        releases_at: {$ref: "#/components/schemas/TimeOrNever", description: When the delay ends}
        releases_in: {type: [integer, "null"], description: "Seconds until then, while it runs"}
        kept_until: {$ref: "#/components/schemas/Time", description: "The deadline, unless a delay put it off"}
        vetoed_by: {type: [string, "null"]}
        new_deal: {type: [string, "null"], description: The deal that a rotation made}
        submitted:
          type: array
          items:
            type: object
            required: [holder, time]
            properties:
              holder: {type: string}
              time: {$ref: "#/components/schemas/Time"}

    Ceremony:
      allOf:
        - $ref: "#/components/schemas/CeremonySummary"
        - required: [quorum, completers, helpers, absent, revoked, advice, fault]
          properties:
            quorum: {type: boolean, description: Whether those who submitted are enough}
            completers: {$ref: "#/components/schemas/Names", description: Each is enough alone}
            helpers: {$ref: "#/components/schemas/Names", description: Each has a missing part}
            absent: {$ref: "#/components/schemas/Names", description: Neither counted nor revoked}
            revoked: {$ref: "#/components/schemas/Names"}
            fault: {type: [string, "null"], description: What is wrong with the stored deal}
            advice: {type: [string, "null"], examples: ["Add one of: cat, dan."]}
