module series
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  private
  public :: sum_harmonic
contains
  !> Adds 1 + 1/2 + 1/3 + ... until a term no longer changes the total.
  subroutine sum_harmonic(total, terms)
    real(real32), intent(out) :: total
    integer, intent(out) :: terms
    real(real32) :: previous

    total = 0
    terms = 0
    do
      terms = terms + 1
      previous = total
      total = total + 1/real(terms, real32)
      if (total <= previous) exit
    end do
  end subroutine sum_harmonic
end module series
