package kernel

import (
	"fmt"
	"os" //nolint:depguard // for one environment variable, and no file
	"strings"
)

// variable is the environment variable that forces a kernel.
const variable = "ARIETE_KERNEL"

// kind is one version of the kernels. Its value is the number of nodes that it takes at once.
type kind int

const (
	twin   kind = 0
	plain  kind = 1
	neon   kind = 2
	avx2   kind = 4
	avx512 kind = 8
)

func (k kind) lanes() int { return int(k) }

func (k kind) String() string {
	return [...]string{twin: "reference", plain: "go", neon: "neon", avx2: "avx2", avx512: "avx512"}[k]
}

// fitting is the widest kind, up to k, that the given number of nodes fills.
func (k kind) fitting(nodes int) kind {
	switch {
	case nodes >= k.lanes():
		return k
	case k == avx512 && nodes >= avx2.lanes():
		return avx2
	}
	return min(k, plain)
}

// available lists the kinds that this processor runs, the fastest first.
func available() []kind { return append(vectorKinds(), plain, twin) }

var chosen, errChoice = choose(os.Getenv(variable), available())

func choose(name string, kinds []kind) (kind, error) {
	if name = strings.TrimSpace(name); name == "" {
		return kinds[0], nil
	}
	var names []string
	for _, k := range kinds {
		if strings.EqualFold(name, k.String()) {
			return k, nil
		}
		names = append(names, k.String())
	}
	return kinds[0], fmt.Errorf("%s is %q, but this processor and build have only %s", variable, name, strings.Join(names, ", "))
}

// Chosen names the kernel in use. The error says why that is not the one that ARIETE_KERNEL asks for.
func Chosen() (string, error) { return chosen.String(), errChoice }
