! Sums 512 ones in the initial mode, and after each choice.
program modes
  use checks, only: check_report, remember
  use lpf_bf16, only: bf16, int
  use lpf_blas_bf16, only: dot, lpf_get_accumulate, lpf_set_accumulate
  use lpf_xerbla, only: xerbla_set_function_f77
  implicit none (type, external)

  type(bf16) :: ones(512)

  ones = bf16(1)
  call xerbla_set_function_f77(remember)
  call show()
  call lpf_set_accumulate("WIDE ")
  call show()
  call lpf_set_accumulate("")
  call check_report("LPF_SET_ACCUMULATE", 1, "an unknown mode")
  call show()
  call lpf_set_accumulate("strict")
  call show()

contains

  subroutine show()
    print "(a, 1x, i0)", trim(lpf_get_accumulate()), int(dot(size(ones), ones, 1, ones, 1))
  end subroutine show
end program modes
