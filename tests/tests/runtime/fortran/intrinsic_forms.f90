!> The ways in which intrinsics and conversions are called: keywords, ranks, sections and masks.
program intrinsic_forms
  use, intrinsic :: iso_fortran_env, only: int64, real64
  ! allow(use-all)
  use lpf_generic
  implicit none (type, external)
  type(bf16) :: table(2, 3)

  call keywords()
  call inquiries(table)
  call conversions()
  call random_numbers()
  print "(a)", "ok"

contains

  subroutine keywords()
    type(fp16) :: u, v
    u = 7.5
    v = -2
    if (any([aint(a=u), anint(a=u), dim(y=v, x=u), mod(p=v, a=u), modulo(p=v, a=u), fraction(x=u), &
             scale(i=1, x=u), set_exponent(i=0_int64, x=u), rrspacing(x=u), spacing(x=u), &
             nearest(s=v, x=u)] /= &
            [7.0, 8.0, 9.5, 1.5, -0.5, 0.9375, 15.0, 0.9375, 1920.0, 1/256.0, 7.5 - 1/256.0])) then
      error stop "real keywords"
    end if
    if (any([ceiling(a=u), floor(a=u), nint(a=u), int(a=u), exponent(x=u)] /= [8, 7, 8, 7, 3])) then
      error stop "integer keywords"
    end if
    if (any([ieee_rem(y=v, x=u), ieee_copy_sign(y=v, x=u), ieee_scalb(i=-1, x=u), ieee_logb(x=u), &
             ieee_rint(x=u)] /= [-0.5, -7.5, 3.75, 2.0, 8.0])) error stop "IEEE keywords"
  end subroutine keywords

  subroutine inquiries(assumed)
    ! allow(assumed-size)
    type(bf16), intent(in) :: assumed(2, *)
    type(fp16), allocatable :: unallocated(:, :, :), scalar
    type(fp8_e4m3), pointer :: disassociated(:)
    nullify (disassociated)
    if (digits(assumed) /= 8 .or. epsilon(x=assumed) /= 2.0**(-7)) error stop "assumed size"
    if (huge(unallocated) /= 65504 .or. maxexponent(scalar) /= 16) error stop "unallocated"
    if (tiny(disassociated) /= 2.0**(-6)) error stop "disassociated"
    if (ieee_support_inf(disassociated) .or. .not. ieee_support_inf(unallocated)) error stop "inf"
    if (ieee_support_standard(assumed) .or. .not. ieee_support_nan(assumed)) error stop "support"
  end subroutine inquiries

  subroutine conversions()
    real :: single(4, 3, 2)
    real(real64) :: double(4, 3, 2)
    type(fp16) :: a(4, 3, 2)
    integer :: i
    single = reshape([(i, i=1, size(single))], shape(single))
    a = single
    a(4:1:-2, :, 1) = fp16(-single(1:2, :, 2))
    single(4:1:-2, :, 1) = -single(1:2, :, 2)
    double = a
    if (any(double /= single)) error stop "to sections"
    if (any(real(a(::3, 2, :)) /= single(::3, 2, :))) error stop "from sections"
    where (single < 0) a = double
    where (single < 0) a = fp16(0*double)
    if (any(dble(a) /= max(double, 0.0_real64))) error stop "masks"
  end subroutine conversions

  !> Each result is the compiler's draw, rounded down.
  subroutine random_numbers()
    real :: draws(50, 40, 4)
    type(fp16) :: h(50, 40)
    type(bf16) :: b(50, 40)
    type(fp8_e4m3) :: e4(50, 40)
    type(fp8_e5m2) :: e5(50, 40)
    integer :: words, i
    call random_seed(size=words)
    call random_seed(put=[(104729*i, i=1, words)])
    call random_number(draws)
    call random_seed(put=[(104729*i, i=1, words)])
    call random_number(h)
    call random_number(b)
    call random_number(e4)
    call random_number(e5)
    if (any([real(h), real(b), real(e4), real(e5)] > [draws])) error stop "above the draw"
    if (any([real(nearest(h, 1.0)), real(nearest(b, 1.0)), real(nearest(e4, 1.0)), &
             real(nearest(e5, 1.0))] <= [draws])) error stop "far below the draw"
  end subroutine random_numbers
end program intrinsic_forms
