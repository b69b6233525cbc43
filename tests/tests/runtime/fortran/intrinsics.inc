    case ("intrinsic_unary")
      r = [bits(aint(x)), bits(anint(x)), bits(ieee_rint(x)), bits(fraction(x)), bits(spacing(x)), &
           bits(rrspacing(x)), bits(ieee_logb(x)), bits(nearest(x, 1.0)), &
           bits(nearest(x, -1.0_real64)), &
           int([ceiling(x), floor(x), nint(x), exponent(x)], int64), &
           merge(1_int64, 0_int64, [isinf(x), ieee_is_nan(x), ieee_is_finite(x), &
                                    ieee_is_negative(x), ieee_is_normal(x), ieee_signbit(x)])]
    case ("intrinsic_binary")
      r = [bits(ieee_rem(x, y)), bits(ieee_copy_sign(x, y)), bits(ieee_next_after(x, y)), &
           merge(1_int64, 0_int64, ieee_unordered(x, y))]
    case ("intrinsic_remainders")
      r = [bits(dim(x, y)), bits(mod(x, y)), bits(modulo(x, y)), bits(nearest(x, y))]
    case ("intrinsic_scalings")
      i32 = int(max(-int(huge(i32), int64), min(i64, int(huge(i32), int64))), int32)
      r = [bits(ieee_scalb(x, i32)), bits(ieee_scalb(x, i64)), bits(scale(x, i32)), &
           bits(scale(x, i64)), bits(set_exponent(x, i32)), bits(set_exponent(x, i64))]
    case ("intrinsic_saturated")
      r = transfer([dble(fp8_e4m3_saturated(r64)), dble(fp8_e4m3_saturated(r32)), &
                    dble(fp8_e5m2_saturated(r64)), dble(fp8_e5m2_saturated(r32))], r)
    case ("intrinsic_class")
      block
        use, intrinsic :: ieee_arithmetic, only: ieee_class_type, operator(==), &
          ieee_positive_zero, ieee_positive_denormal, ieee_positive_normal, ieee_positive_inf, &
          ieee_negative_zero, ieee_negative_denormal, ieee_negative_normal, ieee_negative_inf, &
          ieee_quiet_nan, ieee_signaling_nan
        use lpf_ieee, only: ieee_class, ieee_value
        type(ieee_class_type), parameter :: classes(0:9) = [ &
          ieee_positive_zero, ieee_positive_denormal, ieee_positive_normal, ieee_positive_inf, &
          ieee_negative_zero, ieee_negative_denormal, ieee_negative_normal, ieee_negative_inf, &
          ieee_quiet_nan, ieee_signaling_nan]
        allocate (r(2*n), source=-1_int64)
        do i = 0, 9
          where (ieee_class(x) == classes(i)) r(:n) = i
          where (ieee_class(ieee_value(x, ieee_class(x))) == classes(i)) r(n + 1:) = i
        end do
      end block
