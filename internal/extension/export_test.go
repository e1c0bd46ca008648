package extension

// ForgetKernel makes the next load the first of the process.
func ForgetKernel() { kernel.chosen = false }
