package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestCommittedAssemblyIsCurrent(t *testing.T) {
	for name, m := range files {
		committed, err := os.ReadFile(filepath.Join("..", name))
		if err != nil {
			t.Fatal(err)
		}
		if string(committed) != source(m) {
			t.Errorf("%s is not what the generator writes: run go generate", name)
		}
	}
}

func TestWordsAreWhatLLVMAssembles(t *testing.T) {
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip("llvm-mc, from Debian's llvm, is not installed")
	}
	words := regexp.MustCompile(`WORD \$0x(..)(..)(..)(..) // (.*)`).FindAllStringSubmatch(source(arm64{}), -1)
	var program strings.Builder
	for _, w := range words {
		fmt.Fprintln(&program, w[5])
	}
	assembler := exec.CommandContext(t.Context(), "llvm-mc", "-triple=aarch64", "-show-encoding")
	assembler.Stdin = strings.NewReader(program.String())
	listing, err := assembler.CombinedOutput()
	encodings := regexp.MustCompile(`encoding: \[(.*)\]`).FindAllStringSubmatch(string(listing), -1)
	if err != nil || len(words) == 0 || len(encodings) != len(words) {
		t.Fatalf("%d encodings for %d words, %v:\n%s", len(encodings), len(words), err, listing)
	}
	for i, w := range words {
		if ours := fmt.Sprintf("0x%s,0x%s,0x%s,0x%s", w[4], w[3], w[2], w[1]); ours != encodings[i][1] {
			t.Errorf("%s is %s, not %s", w[5], encodings[i][1], ours)
		}
	}
}
