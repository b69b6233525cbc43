  real :: step_size = STEP
