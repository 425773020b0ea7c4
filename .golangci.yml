version: "2"

run:
  tests: true
  build-tags: [integration]
  timeout: 15m

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - nolintlint
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign
  exclusions:
    presets: [std-error-handling]
    rules:
      # Only the client's file could write to the plant, and the tests stand in for other masters.
      - linters: [forbidigo]
        path: _test\.go$
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^modbus\.ModbusClient\.Write
          msg: the agent never writes to the plant
        - pattern: ^(fmt\.Print(f|ln)?|print|println)$
          msg: write to the console or the log that you were given
    depguard:
      rules:
        solver-imports:
          files: ["${base-path}/solver/**"]
          deny:
            - {pkg: ariete/agent, desc: "imports run cmd → io → agent → solver"}
            - {pkg: ariete/io, desc: "imports run cmd → io → agent → solver"}
            - {pkg: ariete/configs, desc: "imports run cmd → io → agent → solver"}
        solver-is-pure:
          files: ["${base-path}/solver/**", "!$test", "!**/kernel/asm/**"] # the generator writes the assembly
          deny:
            - {pkg: time$, desc: the solver holds no clock}
            - {pkg: os, desc: the solver holds no file}
            - {pkg: io/fs, desc: the solver holds no file}
            - {pkg: path/filepath, desc: the solver holds no file}
            - {pkg: database, desc: the solver holds no file}
            - {pkg: net, desc: the solver holds no socket}
            - {pkg: syscall, desc: the solver holds no file or socket}
            - {pkg: go.yaml.in, desc: the solver holds no YAML}
            - {pkg: github.com, desc: the solver holds no protocol}
        agent-imports:
          files: ["${base-path}/agent/**"]
          deny:
            - {pkg: ariete/io, desc: "imports run cmd → io → agent → solver"}
            - {pkg: ariete/configs, desc: "imports run cmd → io → agent → solver"}
        agent-has-no-protocol:
          files: ["${base-path}/agent/**", "!$test"]
          deny:
            - {pkg: net, desc: the agent holds no protocol library}
            - {pkg: database, desc: the agent holds no protocol library}
            - {pkg: github.com, desc: the agent holds no protocol library}
            - {pkg: modernc.org, desc: the agent holds no protocol library}
        io-has-no-hydraulics:
          files: ["${base-path}/io/**", "!$test"]
          deny:
            - {pkg: gonum.org/v1/gonum/mat, desc: hydraulics belong in solver}
            - {pkg: gonum.org/v1/gonum/optimize, desc: hydraulics belong in solver}
            - {pkg: github.com/alecthomas/kong, desc: flags belong in cmd}
        cmd-only-wires:
          files: ["${base-path}/cmd/**", "!$test"]
          deny:
            - {pkg: github.com/eclipse, desc: "cmd holds flags and wiring; use io/mqtt"}
            - {pkg: github.com/influxdata, desc: "cmd holds flags and wiring; use io/influx"}
            - {pkg: github.com/nats-io, desc: "cmd holds flags and wiring; use io/broker"}
            - {pkg: go.yaml.in, desc: "cmd holds flags and wiring; use io/config"}
            - {pkg: modernc.org, desc: "cmd holds flags and wiring; use io/store"}
            - {pkg: gonum.org, desc: "cmd holds flags and wiring; use solver"}
        modbus-library-stays-put:
          files: ["!**/io/modbus/client.go", "!**/io/plant/server.go", "!$test"]
          deny:
            - {pkg: github.com/simonvetter/modbus, desc: "it stays in io/modbus/client.go, so that it can be swapped"}
        everywhere:
          deny:
            - {pkg: C$, desc: the binary is static}
        testbed-is-for-tests:
          files: ["!$test"]
          deny:
            - {pkg: ariete/io/internal/testbed, desc: it starts servers for tests}
