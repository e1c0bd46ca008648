// Command amd64 writes the assembly of package simd for that processor. Each
// routine is described once, and written out for AVX2 and for AVX-512.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	commandLine := flag.NewFlagSet("gen", flag.ExitOnError)
	flags := build.NewFlags(commandLine)
	_ = commandLine.Parse(os.Args[1:]) // exits on an error

	ctx := build.NewContext()
	ctx.ConstraintExpr("!purego")
	for _, a := range []*assembler{{Context: ctx, name: "AVX2", size: 32}, {Context: ctx, name: "AVX512", size: 64}} {
		a.sum()
		a.fold()
		a.combine()
		a.wipe()
		a.count()
		a.summarize()
		a.spread()
		a.slice()
	}
	scalar := &assembler{Context: ctx, name: "BMI", size: 32}
	scalar.addCarries()
	scalar.addPacked()
	scalar.addSelected()

	file, err := ctx.Result()
	if err != nil {
		log.Fatal(err)
	}
	file.Includes = append(file.Includes, "go_asm.h") // for the offsets of fields
	os.Exit(build.Main(flags.Config(), ctx))
}
