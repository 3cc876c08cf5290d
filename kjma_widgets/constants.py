"""The constants that govern the science, each with its reason. Those of one experiment stand in its assay's file."""

# Fork speed. The SDs are of ln v.
PUBLISHED_SPEED = 2.0  # kb/min. Published means, from yeasts to human cells, mostly lie between 1.2 and 3.3.
PUBLISHED_SPEED_SD = 0.25  # That range, as about two SDs either way.
# No amount of real data fixes v better than this: it rests on the shape of the entry into S phase, on all forks being
# alike, and on DNA near forks being recovered like the rest. So data count for as much as the published range.
MEASURED_SPEED_SD = 0.25
SPEED_SD = (MEASURED_SPEED_SD**-2 + PUBLISHED_SPEED_SD**-2) ** -0.5  # The best that the two together can do.
# Speeds beyond these suggest a slip in the units, such as bp for kb. Bacterial forks, the fastest, do about 60.
PLAUSIBLE_SPEEDS = 0.05, 150.0

# The end of S phase, as the unreplicated share of the latest place. That share bounds the error of its polarity and of
# an efficiency there, and each further minute would add it to the mean time.
UNFINISHED = 0.05  # Above this the profiles are said to be cut short: the error passes the noise of a good experiment.
FINISHED = 0.01  # What a suggested duration aims for, so that a small change does not bring the warning back.
COPIED = 0.98  # The share of the genome that is copied at the end of an S phase of a stated length.
LONGEST_S_PHASE = 2000.0  # Minutes within which a finish is looked for: several times a mammalian S phase.

# Systematic uncertainty: the default SDs of what data without a time course cannot measure.
SLOPE_SD = 0.2  # Of ln(v × a unit of time). Only the steepest slopes fix it, and they bound it on one side.
PROFILE_SLOPE_SD = 0.35  # The same for the polarity from one real profile, whose steepest slopes its noise blurs.
DIRECTION_GAIN_SD = 0.1  # Of the log gain of fork directionality, which likewise only its extremes fix.
# The wait before the first origins fire, as a share of the minutes until all is copied. Data with minutes of their own
# get twice this, since no uncertainty in their pace adds to it.
START_SD = 0.05
ENTRY_SD = 0.01  # The same for a real time course, whose cells' entry is not quite Gaussian about its `start`.
# Where forks already run one way in most cells, a faster v cannot strengthen the polarity. It brings early and late
# places closer in time instead, and a wider entry makes up for that. Refits show that it does so by two thirds of the
# change in v, about the time when most origins fire: a third of the way to the end.
STRETCH_SD, PIVOT = 2 / 3 * SPEED_SD, 1 / 3

# Credible bands.
LEVEL, Z = 0.9, 1.645  # The probability in the intervals that are written out, and its SDs either side.

# The model.
ENTRY_SDS = 2.5  # The entry into S phase is followed for this many SDs either way, which leaves out 1% of cells.
UNFINISHED_SD = 0.02  # The SD of s at the end of S phase, for experiments that take all DNA to be copied by then.
LEVELLING = 0.85  # The share of the time observed at which a rate levels off. What fires later is 2% of a cone.
BACKGROUND_SHARE = 0.01  # Of all initiations, beside point origins: too few to stand in for an origin.
# A known origin's licensing: its median, and the SD of its log odds. Nine in ten then lie between 25% and 98%, which is
# about the range that plasmid and timing studies find.
LICENSING, LICENSING_SD = 0.8, 1.5
TYPICAL_POLARITY = 0.6  # The RMS of p. Genomes with both strong origins and dispersed ones come out near this.

# The noise of real data.
T_SCALE = 0.9  # The scale of the Student t that they are given, per SD of nearly Gaussian residuals.
# In a single profile a drift cannot be told from the signal, and would soak it up. This is its share of the noise in
# those samples of a time course that hold little signal.
LONE_DRIFT = 1 / 3
# The most discrepancy that the model is allowed, as a share of the SD of each sample's signal. Forks differ in speed by
# about this much. Several samples can show that it is less. A single profile cannot, and is given all of it.
DISCREPANCY = 0.2
UNABSORBED = 0.7  # The share of its SD that shows in the residuals of several samples. A fit takes up the rest.
DISCREPANCY_SPANS = 3.5  # Its correlation times in a series of samples: early, middle and late ones err differently.
LEAST_DRIFT_BINS = 3  # A drift over fewer is white noise.
TOLERATED_LOSS = 0.02  # The share of its signal's variance that one experiment may lose to another in a joint fit.

# Choosing hyperparameters by marginal likelihood.
WINDOW_BINS, WINDOWS = 400, 3  # Enough to see how far a genome's stretches disagree. More would change them little.
# Nats that a move must gain, and more for each parameter that it adds. Laplace's method is no more exact than this.
LEAST_GAIN, LEAST_GAIN_PER_PARAMETER = 0.3, 1 / 150
LAPLACE_ERROR = 3.0  # Nats by which one window's value can wobble between neighbouring hyperparameters.
SHORTEST_LENGTH = 3  # Bins. Even for point origins, a prior with a shorter length gains nothing.

# Sampling a genome, and convergence.
DRAWS, CHAINS, WARMUP = 160, 2, 60  # The fewest with which the chains agree in 95% of a real genome's bins.
MAX_R_HAT = 1.1  # The customary limit. It is held at thousands of places, where a stricter one fails by chance.
LEAST_MIXED = 0.95  # The share of a genome's bins that should be under it.
LEAST_ESS = 100  # Fewer effective draws leave under five beyond each edge of a 90% band.
MAX_DIVERGING = 0.01  # The share of trajectories. More suggests a part of the posterior that the chains cannot enter.
PREDICTIVE_P = 1e-4  # Low, so that four two-sided tests of a true model almost never fail.

# Origin calls.
ORIGIN_REACH = 1.2  # Prior lengths either side of a peak. Initiations further out are background, not the origin's.
ORIGIN_TAILS = (
    3.0  # Prior lengths within which its blur is still far above the background, and goes with it if it is deleted.
)
LEAST_EFFICIENCY = 0.05  # A weaker peak cannot be told from the raggedness of the draws.
# The log odds that a peak is an origin: a constant, and weights for its least efficiency and for the log of the prior's
# length in bins. For a known origin: a constant, and a weight for the log of its efficiency. Both are logistic
# regressions on simulated cultures, and benchmarks/origin_probability.py checks them on others.
ORIGIN_ODDS, ORIGIN_LENGTHS = (-0.6, 9.4, -2.3), (2, 10)  # And the lengths that it saw.
KNOWN_ODDS = 3.7, 1.95
KNOWN_REACH = 2  # Bins either side of one whose initiations count as its own, since lists are not exact.
PROBABLE = 5 / 6  # A call in origins.bed has odds of five to one, or better.
ORIGIN_GAP = 4  # Prior lengths from any data, beyond which a peak is only that raggedness.
ZONE_PROMINENCE = 1 / 3  # The share of its height by which a zone stands out. A lesser peak is another's shoulder.
WIDEST_ORIGIN = 15.0  # kb. Data that resolve single origins blur one by less than this, so a wider peak is a zone.

# Comparing two real cultures without replicates. Places differ in how well they repeat, so their differences have the
# tails of a Student t. These are about as heavy as any between replicate cultures of yeast.
UNREPLICATED_DF = 10.0

# Quality control.
FEWEST_BINS = 5  # A chromosome with fewer bins of data is left out. A gap as long as this is flagged.
SIGNAL_SDS = 4  # By which neighbouring bins must be more alike than chance, in some sample or in their mean.
END_BINS, END_INITIATIONS = 3, 0.25  # This many initiations per cell, this near an end, suggest an origin beyond it.
MISFIT_BINS, MISFIT_RATIO = 9, 2.5  # An RMS residual over so many bins, this many times the typical one, is no chance.
