! The BLAS of both native kinds and of the types, in one scope and through a user's module.
module every_blas
  ! allow(use-all)
  use lpf_blas_bf16_native
  ! allow(use-all)
  use lpf_blas_fp16_native
  ! allow(use-all)
  use lpf_blas_generic
  implicit none (type, external)
  public
end module every_blas

program native_blas
  ! allow(use-all)
  use every_blas
  use lpf_bf16, only: bf16, real
  use lpf_blas_bf16_native, only: specific => bf16_dot
  implicit none (type, external)
  ! allow(literal-kind)
  real(3) :: brain(300) = 1
  ! allow(literal-kind)
  real(2) :: half(300) = 1
  type(bf16) :: typed(300)

  typed = bf16(1)
  print "(4f6.0)", dot(300, brain, 1, brain, 1), specific(300, brain, 1, brain, 1), &
    dot(300, half, 1, half, 1), real(dot(300, typed, 1, typed, 1))
  call lpf_set_accumulate("wide")
  print "(2f6.0)", dot(300, brain, 1, brain, 1), asum(100, brain(::3), 1)/4
end program native_blas
