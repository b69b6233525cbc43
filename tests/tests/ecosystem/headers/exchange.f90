program exchange
  use lpf_bf16, only: bf16, real
  use lpf_fp8_e4m3, only: fp8_e4m3, real
  implicit none (type, external)

  interface
    function scaled_dot(scale, x) bind(c)
      import :: bf16
      implicit none (type, external)
      type(bf16), value :: scale
      type(bf16), intent(in) :: x(2)
      type(bf16) :: scaled_dot
    end function scaled_dot

    function exchanged(next, x) bind(c)
      import :: fp8_e4m3
      implicit none (type, external)
      type(fp8_e4m3), value :: next
      type(fp8_e4m3), intent(inout) :: x
      type(fp8_e4m3) :: exchanged
    end function exchanged
  end interface

  type(fp8_e4m3) :: x, before

  x = fp8_e4m3(-3)
  before = exchanged(fp8_e4m3(-1.5), x)
  print "(3f6.1)", real(scaled_dot(bf16(-0.5), bf16([3, 4]))), real(before), real(x)
end program exchange
