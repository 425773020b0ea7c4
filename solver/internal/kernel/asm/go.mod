module ariete/solver/internal/kernel/asm

go 1.26.0
