/** A number that may be real or complex. */
export type Scalar = number | Complex;

export const realPart = (value: Scalar): number => (typeof value === "number" ? value : value.re);
export const imaginaryPart = (value: Scalar): number => (typeof value === "number" ? 0 : value.im);

/** An immutable complex number, for the scalar work around matrices and transforms. */
export class Complex {
  constructor(
    readonly re: number,
    readonly im = 0,
  ) {}

  static from(value: Scalar): Complex {
    return typeof value === "number" ? new Complex(value) : value;
  }

  static polar(modulus: number, angle: number): Complex {
    return new Complex(modulus * Math.cos(angle), modulus * Math.sin(angle));
  }

  plus(other: Scalar): Complex {
    return new Complex(this.re + realPart(other), this.im + imaginaryPart(other));
  }

  minus(other: Scalar): Complex {
    return new Complex(this.re - realPart(other), this.im - imaginaryPart(other));
  }

  times(other: Scalar): Complex {
    if (typeof other === "number") return new Complex(this.re * other, this.im * other);
    return new Complex(this.re * other.re - this.im * other.im, this.re * other.im + this.im * other.re);
  }

  /** Scales the divisor first, so that its squared modulus neither overflows nor underflows. */
  over(other: Scalar): Complex {
    if (typeof other === "number") return new Complex(this.re / other, this.im / other);
    const size = Math.abs(other.re) + Math.abs(other.im);
    const re = other.re / size;
    const im = other.im / size;
    const divisor = (re * re + im * im) * size;
    return new Complex((this.re * re + this.im * im) / divisor, (this.im * re - this.re * im) / divisor);
  }

  inverse(): Complex {
    return new Complex(1).over(this);
  }

  negated(): Complex {
    return new Complex(-this.re, -this.im);
  }

  conjugate(): Complex {
    return new Complex(this.re, -this.im);
  }

  abs(): number {
    return Math.hypot(this.re, this.im);
  }

  arg(): number {
    return Math.atan2(this.im, this.re);
  }

  exp(): Complex {
    return Complex.polar(Math.exp(this.re), this.im);
  }

  /** exp(z) − 1, with all its digits for z near 0. */
  expm1(): Complex {
    const re = Math.expm1(this.re) * Math.cos(this.im) - 2 * Math.sin(this.im / 2) ** 2;
    return new Complex(re, Math.exp(this.re) * Math.sin(this.im));
  }

  log(): Complex {
    return new Complex(Math.log(this.abs()), this.arg());
  }

  pow(exponent: number): Complex {
    return Complex.polar(this.abs() ** exponent, this.arg() * exponent);
  }
}
