program third
  use lpf_fp16, only: fp16, operator(/), real
  implicit none (type, external)

  print "(f10.8)", real(fp16(1)/3)
end program third
