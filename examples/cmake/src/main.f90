program harmonic
  use, intrinsic :: iso_fortran_env, only: real32
  use series, only: sum_harmonic
  implicit none (type, external)
  real(real32) :: total
  integer :: terms

  call sum_harmonic(total, terms)
  print "(a, f0.4, a, i0)", "The sum stalls at ", total, ", on term ", terms
end program harmonic
