version: "2"

run:
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bidichk
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - nilnesserr
    - nolintlint
    - rowserrcheck
    - unconvert
    - wastedassign
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        access:
          files: ["**/internal/access/**", "!$test"]
          deny:
            - { pkg: cadre/, desc: the permission rule imports nothing of ours }
        events:
          files: ["${base-path}/events/**", "!$test"]
          deny:
            - { pkg: cadre/commands, desc: the log knows nothing of its writers }
            - { pkg: cadre/projections, desc: the log knows nothing of its readers }
            - { pkg: cadre/realtime, desc: the log knows nothing of its readers }
            - { pkg: cadre/web, desc: the log knows nothing of its readers }
        commands:
          files: ["${base-path}/commands/**", "!$test"]
          deny:
            - { pkg: cadre/projections, desc: commands and projections meet only in the log }
            - { pkg: cadre/realtime, desc: commands know nothing of delivery }
            - { pkg: cadre/web, desc: commands know nothing of delivery }
        projections:
          files: ["${base-path}/projections/**", "!$test"]
          deny:
            - { pkg: cadre/commands, desc: commands and projections meet only in the log }
            - { pkg: cadre/realtime, desc: projections know nothing of delivery }
            - { pkg: cadre/web, desc: projections know nothing of delivery }
        realtime:
          files: ["${base-path}/realtime/**", "!$test"]
          deny:
            - { pkg: cadre/commands, desc: sockets only read }
            - { pkg: cadre/web, desc: web mounts realtime and not the reverse }
        product:
          files: ["!**/internal/tools/**", "!**/internal/testkit/**", "!$test"]
          deny:
            - { pkg: cadre/internal/tools, desc: development tools stay out of the cadre binary }
            - { pkg: cadre/internal/testkit, desc: the test kit stays out of the cadre binary }
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
