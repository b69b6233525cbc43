!> Uses an operator that can be inlined, the BLAS, and derived-type output.
program user
  ! allow(use-all)
  use lpf_bf16
  use lpf_blas_bf16, only: dot
  implicit none (type, external)
  type(bf16) :: x(1)

  x = 16 + command_argument_count()
  print "(dt(5,1))", dot(1, x, 1, x, 1) + bf16(1)
end program user
