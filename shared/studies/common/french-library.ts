// What `reproduce --empirical` says of Kenneth French's files, which four of the papers use.

export const FRENCH_FILES =
  "From Kenneth French's Data Library (mba.tuck.dartmouth.edu/pages/faculty/ken.french/data_library.html), download " +
  '"25 Portfolios Formed on Size and Book-to-Market (5 x 5)" and "Fama/French 3 Factors" as CSV. The zip files will do.';

export const FRENCH_FLAGS = "--returns 25_Portfolios_5x5_CSV.zip --factors F-F_Research_Data_Factors_CSV.zip";

export const REVISED =
  "French revises his files every year, so expect the pattern of the figures and not their digits.";
