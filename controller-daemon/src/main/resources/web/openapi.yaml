# Served as /api/v1/openapi.json. Tests hold it to the routes, and real answers to its schemas.
openapi: 3.1.0
info:
  title: Holdfast
  version: "1"
  description: Later releases may add routes, fields, and values of enumerations.
  license: {name: Apache-2.0, identifier: Apache-2.0}
security: [{}, {token: []}]

paths:
  /healthz:
    get:
      summary: Whether the controller's threads answer. Needs no token.
      responses: &probe
        "200": {$ref: "#/components/responses/Probe"}
        default: &error {$ref: "#/components/responses/Error"}
  /readyz:
    get:
      summary: Whether it is healthy, listens for switches and runs every enabled app. Needs no token.
      responses: *probe
  /metrics:
    get:
      summary: Metrics for Prometheus.
      responses:
        "200": {description: The text format., content: {text/plain: {schema: {type: string}}}}
        default: *error
  /api/v1/openapi.json:
    get:
      summary: This document. Needs no token.
      responses:
        "200": {description: OpenAPI 3.1., content: {application/json: {schema: {type: object}}}}
        default: *error
  /api/v1/status:
    get:
      summary: The daemon as a whole.
      responses:
        "200":
          description: A summary.
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        default: *error
  /api/v1/reload:
    post:
      summary: Read the configuration file again. A bad file changes nothing, and gives 422.
      responses:
        "200":
          description: It is in force.
          content: {application/json: {schema: {$ref: "#/components/schemas/Configuration"}}}
        default: *error
  /api/v1/apps:
    get:
      summary: The enabled apps.
      responses:
        "200":
          description: In order of name.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/App"}}}}
        default: *error
  /api/v1/apps/{name}:
    get:
      summary: What an app reports of itself.
      parameters: [{name: name, in: path, required: true, schema: {type: string}}]
      responses:
        "200": {description: Each app's page says what., content: {application/json: {schema: {}}}}
        default: *error
  /api/v1/switches:
    get:
      summary: The switches and their ports.
      parameters:
        - {name: all, in: query, description: Also those that have lately gone., schema: {type: boolean}}
      responses:
        "200":
          description: In order of datapath id.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Switch"}}}}
        default: *error
  /api/v1/links:
    get:
      summary: The working links between switches, each once.
      parameters:
        - {name: all, in: query, description: Also failed and drained ones., schema: {type: boolean}}
      responses:
        "200":
          description: In order of id.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Link"}}}}
        default: *error
  /api/v1/links/{link}/drain:
    parameters:
      - name: link
        in: path
        required: true
        description: A link's id or name, one of its ports (s1:2), or its switches (s1-s2).
        schema: {type: string}
    put:
      summary: Take a link out of service, and wait until traffic is off it. 409 if that is not safe.
      responses: &link
        "200":
          description: The switches have confirmed.
          content: {application/json: {schema: {$ref: "#/components/schemas/Link"}}}
        default: *error
    delete:
      summary: Put a link back in service.
      responses: *link
  /api/v1/cluster:
    get:
      summary: The cluster as this member sees it. 404 without a cluster section.
      responses: &cluster
        "200":
          description: Members in order of name.
          content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}
        default: *error
  /api/v1/cluster/members/{member}/drain:
    parameters:
      - &member {name: member, in: path, required: true, schema: {type: string}}
    put:
      summary: Move all switches off a member, and give it no more. 409 if none can take them.
      responses: *cluster
    delete:
      summary: Let a member take switches again.
      responses: *cluster
  /api/v1/cluster/members/{member}/switches/{switch}:
    parameters:
      - *member
      - {name: switch, in: path, required: true, description: A bridge name or datapath id., schema: {type: string}}
    put:
      summary: Migrate a switch, with its group, to the member. 409 if that fails.
      responses:
        "200":
          description: The time that the four phases took.
          content: {application/json: {schema: {type: object, properties: {milliseconds: {type: number}}}}}
        default: *error
  /api/v1/hosts:
    get:
      summary: The known hosts.
      responses:
        "200":
          description: In order of MAC address.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Host"}}}}
        default: *error
  /api/v1/rules:
    get:
      summary: The rules and groups with their owners, read from the switches.
      parameters:
        - {name: switch, in: query, description: A bridge name or datapath id., schema: {type: string}}
        - {name: owner, in: query, description: "An app, core, static or other.", schema: {type: string}}
      responses:
        "200":
          description: One entry for each connected switch.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Tables"}}}}
        default: *error
  /api/v1/static-rules:
    get:
      summary: The static rules.
      responses:
        "200":
          description: In order of name.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/StaticRule"}}}}
        default: *error
  /api/v1/static-rules/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string, pattern: '^[\w.-]{1,64}$'}}]
    put:
      summary: Add or replace a static rule. If the switch refuses it, nothing changes and the answer is 422.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [switch, match, actions]
              properties:
                switch: {type: string, description: A bridge name or datapath id.}
                priority: {type: integer, minimum: 1, maximum: 9999, default: 100}
                match: {$ref: "#/components/schemas/Match"}
                actions: {type: string, examples: [drop, "set_queue:1,output:2"]}
      responses: &rule
        "200":
          description: The rule.
          content: {application/json: {schema: {$ref: "#/components/schemas/StaticRule"}}}
        default: *error
    delete:
      summary: Remove a static rule.
      responses: *rule
  /api/v1/protection:
    get:
      summary: What the failure of each working link would do before the controller acts.
      responses:
        "200":
          description: In order of id.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Coverage"}}}}
        default: *error
  /api/v1/verify:
    post:
      summary: Check the installed rules against every set of up to so many failed links.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                failures: {type: integer, minimum: 0, maximum: 8, default: 1}
                failed: {$ref: "#/components/schemas/Failed"}
                traffic: {type: array, items: {$ref: "#/components/schemas/Match"}}
                sample:
                  {type: integer, minimum: 1, maximum: 1000000, default: 10000, description: The most scenarios to try.}
      responses:
        "200":
          description: The report, also when it has violations.
          content: {application/json: {schema: {$ref: "#/components/schemas/Report"}}}
        default: *error
  /api/v1/what-if:
    post:
      summary: Which pairs of hosts would suffer if just these links and switches failed.
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {failed: {$ref: "#/components/schemas/Failed"}}}
      responses:
        "200":
          description: Counts of ordered pairs.
          content: {application/json: {schema: {$ref: "#/components/schemas/Damage"}}}
        default: *error
  /api/v1/trace:
    post:
      summary: Follow a packet through the installed rules, and again with each link on its way failed.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [from, to]
              properties:
                from: {type: string, description: "A host's MAC address, IP address, or hN."}
                to: {type: string, description: "A host, or all for a broadcast."}
                traffic: {$ref: "#/components/schemas/Match"}
                failed: {$ref: "#/components/schemas/Failed"}
      responses:
        "200":
          description: The packet's way.
          content: {application/json: {schema: {$ref: "#/components/schemas/Route"}}}
        default: *error
  /api/v1/snapshot:
    get:
      summary: The network and all that its switches hold, which 'holdfast verify' and 'holdfast trace' work on.
      responses:
        "200":
          description: Read from the switches.
          content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}
        default: *error
  /api/v1/events:
    get:
      summary: The latest 5,000 events.
      parameters:
        - &after {name: after, in: query, description: Only events with a greater id., schema: {type: integer}}
      responses:
        "200":
          description: Oldest first.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Event"}}}}
        default: *error
  /api/v1/events/stream:
    get:
      summary: Server-sent events from now on, or from after an id. The data of each is an Event.
      parameters: [*after, {name: Last-Event-ID, in: header, schema: {type: integer}}]
      responses:
        "200": {description: A stream with no end., content: {text/event-stream: {schema: {type: string}}}}
        default: *error

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Required if api.token-file is set.}
  responses:
    Probe:
      description: It is.
      content: {application/json: {schema: {type: object, properties: {status: &text {type: string}}}}}
    Error:
      description: Why not. A 400 also names the field at fault.
      content:
        application/json:
          schema: {type: object, required: [error], properties: {error: *text, field: *text}}
  schemas:
    DatapathId: {type: string, pattern: "^[0-9a-f]{16}$"}
    LinkId: {type: string, description: The datapath id and number of the link's lesser port.}
    Match: {type: string, description: In the syntax of ovs-ofctl., examples: ["udp,tp_dst=5001"]}
    Failed: {type: array, items: *text, description: Links and switches to suppose down.}
    Verdict:
      enum: [delivered, disconnected, loop, unmodelled, dead-link, no-live-bucket, altered, controller,
             dropped, misdelivered, duplicate]
    Status:
      type: object
      properties:
        version: *text
        started: &time {type: string, format: date-time}
        settled: {type: boolean, description: "Every port is classified, the apps are idle, and every rule is confirmed."}
        switches: {type: object, properties: {connected: &count {type: integer}, disconnected: *count}}
        links: {type: object, properties: {up: *count, down: *count, drained: *count}}
        hosts: *count
        apps: {type: array, items: {$ref: "#/components/schemas/App"}}
        configuration: {$ref: "#/components/schemas/Configuration"}
    Configuration:
      type: object
      properties:
        file: *text
        errors: {type: array, items: *text, description: Why the latest reload changed nothing.}
        restartNeeded: {type: array, items: *text, description: Changed keys that only a restart applies.}
    App:
      type: object
      properties: {name: *text, state: {enum: [running, failed]}, error: {type: [string, "null"]}}
    Switch:
      type: object
      properties:
        id: &switch {$ref: "#/components/schemas/DatapathId"}
        name: *text
        connected: &flag {type: boolean}
        synchronized: {type: boolean, description: It has been audited and has confirmed every change since.}
        ports:
          type: array
          items:
            type: object
            properties:
              number: *count
              name: *text
              up: *flag
              role: {enum: [probing, edge, fabric, blocked]}
              capacity: &capacity {type: integer, description: In bits a second; 0 if unknown.}
              sent: {$ref: "#/components/schemas/Traffic"}
              received: {$ref: "#/components/schemas/Traffic"}
    Cluster:
      type: object
      properties:
        name: *text
        leader: {type: [string, "null"]}
        storeMembers: {type: integer, description: How many members the shared store has.}
        members:
          type: array
          items:
            type: object
            properties:
              name: *text
              running: *flag
              spare: *flag
              drained: *flag
              switches: {type: array, items: {type: object, properties: {id: *switch, name: *text}}}
    Traffic:
      type: object
      properties: {packets: *count, bytes: *count, packetsPerSecond: &number {type: number}, bitsPerSecond: *number}
    Place:
      type: object
      properties: {switch: *switch, switchName: *text, port: *count}
    Link:
      type: object
      properties:
        id: &linkId {$ref: "#/components/schemas/LinkId"}
        name: *text
        a: {$ref: "#/components/schemas/Place"}
        b: {$ref: "#/components/schemas/Place"}
        state: {enum: [up, down, drained]}
        capacity: *capacity
        aToB: &rate {type: number, description: In bits a second.}
        bToA: *rate
        utilisation: {type: number, description: The busier direction's share of the capacity.}
    Host:
      type: object
      properties:
        {mac: *text, switch: *switch, switchName: *text, port: *count, addresses: &texts {type: array, items: *text}}
    Tables:
      type: object
      properties:
        id: *switch
        name: *text
        rules:
          type: array
          items:
            type: object
            properties:
              {owner: *text, table: *count, priority: *count, match: *text, actions: *text, packets: *count,
               bytes: *count, text: &line {type: string, description: The entry as ovs-ofctl takes it.}}
        groups: {type: array, items: {type: object, properties: {owner: *text, id: *count, text: *line}}}
    StaticRule:
      type: object
      properties: {name: *text, switch: *switch, switchName: *text, priority: *count, match: *text, actions: *text}
    Coverage:
      type: object
      properties:
        id: *linkId
        name: *text
        state: {enum: [protected, partial, unprotected, unused]}
        paths: {type: integer, description: "The pairs of hosts that use the link, once for each kind of traffic."}
        lost: &lost {type: integer, description: Those that the rules would fail although a path is left.}
        disconnected: &disconnected {type: integer, description: Those with no path left.}
    Damage:
      type: object
      properties:
        pairs: *count
        unrouted: {type: integer, description: "Those that the rules do not carry even now, which count no further."}
        lost: *lost
        disconnected: *disconnected
        examples:
          type: array
          maxItems: 100
          items:
            type: object
            properties:
              {from: *text, to: *text, traffic: *text, verdict: &verdict {$ref: "#/components/schemas/Verdict"},
               description: *text}
    Route:
      type: object
      properties:
        verdict: *verdict
        description: *text
        path: {type: array, items: *text, description: The names of the switches crossed.}
        links: &links {type: array, items: *linkId, description: The links that any copy crosses.}
        hops:
          type: array
          items:
            type: object
            properties:
              previous: {type: integer, description: "The index of the hop that the copy came from, or -1."}
              at: *text
              steps: *texts
              exits: *texts
        backups:
          type: array
          maxItems: 32
          items:
            type: object
            properties: {failed: *linkId, verdict: *verdict, description: *text, path: *texts, links: *links}
    Snapshot:
      type: object
      properties:
        switches:
          type: array
          items:
            type: object
            properties:
              id: *switch
              name: *text
              ports:
                type: array
                items:
                  type: object
                  properties: {number: *count, name: *text, up: *flag, role: *text, capacity: *capacity}
              messages: {type: string, description: OpenFlow 1.3 group-mods and flow-mods in Base64.}
        links: {type: array, items: {type: object, properties: {a: *text, b: *text}}}
        hosts: {type: array, items: {type: object, properties: {mac: *text, port: *text, addresses: *texts}}}
        claims: *texts
    Report:
      type: object
      description: What 'holdfast verify --json' prints. The manual describes its other fields.
      additionalProperties: true
      properties: {scenarios: *count, passed: *count, violations: *count, sampled: *flag, findings: {type: array}}
    Event:
      type: object
      properties:
        id: {type: integer, description: Counts from 1 in each run of the daemon.}
        time: *time
        type:
          enum: [switch-connected, switch-disconnected, link-up, link-down, link-drained, link-undrained, repaired,
                 host-added, host-moved, host-removed, rule-added, rule-removed, reloaded, reload-failed, warning]
        subject: {type: string, description: "The switch, link, host or rule concerned, or empty."}
        message: *text
