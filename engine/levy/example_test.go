package levy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/levysheet/levysheet/engine/levy"
)

func ExampleProcess_Passages() {
	cgmy, err := levy.Lookup("cgmy")
	if err != nil {
		log.Fatal(err)
	}
	firm := levy.Process{Model: cgmy, Params: []float64{0.038, 0.6, 11.1, 1.32}, Rate: 0.04, Barrier: 0.4}
	passages, err := firm.Passages(context.Background(), []float64{1, 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("survival %.6f and %.6f\n", 1-passages[0].Default, 1-passages[1].Default)
	// Output: survival 0.984822 and 0.894606
}
