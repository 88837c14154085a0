package dev.holdfast.apps.classrecovery;

/** How a link's cost rises from 10^Y to 10^X with its utilisation: the paper's equations 1 to 3. */
public enum CostFunction {
  /** In proportion. */
  LIN,
  /** Convex: only a busy link is dear. */
  CNV,
  /** Concave: any load makes a link dear. */
  CNC,
  /** Every link costs 1, whatever its load. */
  FIXED;

  /** Utilisation counts in tenths, so that small changes move no route. */
  static final int STEPS = 10;

  static long step(double utilisation) {
    return Math.round(Math.max(0, utilisation) * STEPS);
  }

  double cost(long step, double x, double y) {
    double u = Math.min(1, (double) step / STEPS);
    // Flows that are counted but not yet measured can book a link past its capacity. Were the cost
    // to stop rising there, the rest of a burst would all take the shortest path.
    double overbooking = Math.max(1, (double) step / STEPS);
    return switch (this) {
      case LIN -> overbooking * (tenTo(y) + (tenTo(x) - tenTo(y)) * u);
      case CNV -> overbooking * (tenTo(y) + tenTo(u * x) - tenTo(u * y));
      case CNC -> overbooking * (tenTo(x) - tenTo((1 - u) * x) + tenTo((1 - u) * y));
      case FIXED -> 1;
    };
  }

  private static double tenTo(double exponent) {
    return Math.pow(10, exponent);
  }
}
