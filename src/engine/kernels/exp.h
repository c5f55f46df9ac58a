// e^x for x up to 709. It repeats `exp` in base/math.ts, operation for operation.

#pragma once

INLINE double bounded_exp(double x) {
  if (x < -708) return 0;
  double k = floor(x * 1.4426950408889634 + 0.5);
  double r = x - k * 0.6931471803691238 - k * 1.9082149292705877e-10, r2 = r * r;
  double even = 665280 + r2 * (75600 + r2 * (840 + r2));
  double odd = r * (332640 + r2 * (10080 + r2 * 42));
  return (1 + 2 * odd / (even - odd)) * power_of_two((int)k);
}
