"""What the models of people by sex, age and other strata share."""
