!> All modules in one scope: every kind of constructor argument, keywords and argument lists.
program one_scope
  use, intrinsic :: iso_fortran_env, only: int8, int16, real64
  ! allow(use-all)
  use lpf_bf16
  ! allow(use-all)
  use lpf_fp16
  use lpf_fp8_e4m3, only: fp8_e4m3, operator(/=), abs, sign, sqrt
  use lpf_fp8_e5m2, only: fp8_e5m2, operator(/=), min, max
  implicit none (type, external)
  integer, parameter :: int128 = selected_int_kind(38), extended = selected_real_kind(18)
  ! Names that the modules use inside must stay free.
  integer :: widen, narrow, rounded, int64, i
  type(fp8_e5m2) :: v(7)

  if (any([bf16(3_int8), bf16(3_int16), bf16(3_int128), bf16(3.0_extended), bf16((3.0, 1.0)), &
           bf16((3.0_real64, 1.0_real64)), bf16(x=bf16(3)), bf16(fp16(3))] /= 3)) error stop "kinds"
  associate (tie => 257*2_int128**100)
    if (any(bf16([tie - 1, tie, tie + 1]) /= [256, 256, 258]*2.0**100)) error stop "int128"
    if (any(bf16(-[tie - 1, tie, tie + 1]) /= [-256, -256, -258]*2.0**100)) error stop "-int128"
  end associate
  if (bf16(nearest(257.0_extended, 1.0)) /= 258) error stop "above a tie"
  if (bf16(nearest(-259.0_extended, 1.0)) /= -258) error stop "below a tie"
  if (bf16(tiny(1.0_extended)) /= 0 .or. bf16(huge(1.0_extended)) <= huge(1.0)) error stop "range"

  if (sign(b=fp8_e4m3(-1), a=sqrt(x=abs(a=fp8_e4m3(-9)))) /= -3) error stop "keywords"
  v = fp8_e5m2([(i, i=1, 7)])
  if (max(v(1), v(2), v(3)) /= 3 .or. min(v(4), v(3), v(2), v(1)) /= 1) error stop "few"
  if (max(v(1), v(2), v(3), v(4), v(5), v(6), a7=v(7)) /= 7) error stop "many"
  if (any(min(v, v(3)) /= [1, 2, 3, 3, 3, 3, 3])) error stop "elemental"
  print "(a)", "ok"
end program one_scope
