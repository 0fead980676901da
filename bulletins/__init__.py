"""The exchange's publications: notices, ETF circulars, the weekly bulletin and its subscribers."""
