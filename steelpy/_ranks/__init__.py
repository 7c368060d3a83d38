"""What the ranks alone determine: statistics, moments and ordered differences."""
