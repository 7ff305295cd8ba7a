# 100 linear regressions in the style of R tutorials, textbooks and Q&A answers.
# data: the built-in data frame the user has as a file (written before `code` runs)
# code: statements that leave the model in `fit`
# show: the expression(s) whose printed output the user pastes
# Entries are independent: evaluate each in a fresh environment.
models <- list(
  # Simple regression
  list(data = "mtcars", code = 'fit <- lm(mpg ~ wt, data = mtcars)', show = 'summary(fit)'),
  list(data = "cars", code = 'fit <- lm(dist ~ speed, data = cars)', show = 'summary(fit)'),
  list(data = "women", code = 'fit <- lm(weight ~ height, data = women)', show = 'print(fit)'),
  list(data = "faithful", code = 'fit <- lm(eruptions ~ waiting, data = faithful)', show = 'summary(fit)'),
  list(data = "trees", code = 'fit <- lm(Volume ~ Girth, trees)', show = 'summary(fit); anova(fit); confint(fit)'),
  list(data = "iris", code = 'fit <- lm(Petal.Width ~ Petal.Length, data = iris)', show = 'summary(fit)'),
  list(data = "USArrests", code = 'fit <- lm(formula = Murder ~ Assault, data = USArrests)', show = 'coef(fit)'),
  list(data = "Orange", code = 'fit <- lm(circumference ~ age, data = Orange)', show = 'summary(fit)'),
  list(data = "anscombe", code = 'fit <- lm(y1 ~ x1, data = anscombe)', show = 'summary(fit)$coefficients'),
  list(data = "faithful", code = 'fit <- lm(waiting ~ eruptions, data = faithful)', show = 'confint(fit, level = 0.9)'),

  # Multiple regression and the dot
  list(data = "mtcars", code = 'fit <- lm(mpg ~ wt + hp, data = mtcars)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ disp + hp + drat + wt, data = mtcars)', show = 'broom::tidy(fit)'),
  list(data = "trees", code = 'fit <- lm(Volume ~ Girth + Height, data = trees)', show = 'summary(fit)'),
  list(data = "stackloss", code = 'fit <- lm(stack.loss ~ Air.Flow + Water.Temp + Acid.Conc., data = stackloss)', show = 'summary(fit)'),
  list(data = "LifeCycleSavings", code = 'fit <- lm(sr ~ pop15 + pop75 + dpi + ddpi, data = LifeCycleSavings)', show = 'summary(fit)'),
  list(data = "attitude", code = 'fit <- lm(rating ~ complaints + learning, data = attitude)', show = 'confint(fit)'),
  list(data = "quakes", code = 'fit <- lm(stations ~ mag + depth, data = quakes)', show = 'lmtest::coeftest(fit, vcov = sandwich::vcovHC(fit, "HC1"))'),
  list(data = "swiss", code = 'fit <- lm(Fertility ~ Agriculture + Education + Catholic, data = swiss)', show = 'broom::glance(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ ., data = mtcars)', show = 'summary(fit)'),
  list(data = "swiss", code = 'fit <- lm(Fertility ~ ., data = swiss)', show = 'summary(fit)'),
  list(data = "longley", code = 'fit <- lm(Employed ~ ., longley)', show = 'summary(fit)'),
  list(data = "iris", code = 'fit <- lm(Sepal.Length ~ . - Species, data = iris)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'df <- mtcars[, c("mpg", "disp", "hp", "wt")]; fit <- lm(mpg ~ ., data = df)', show = 'summary(fit)'),

  # Factors
  list(data = "sleep", code = 'fit <- lm(extra ~ group, data = sleep)', show = 'summary(fit)'),
  list(data = "PlantGrowth", code = 'fit <- lm(weight ~ group, data = PlantGrowth)', show = 'summary(fit)'),
  list(data = "chickwts", code = 'fit <- lm(weight ~ feed, data = chickwts)', show = 'anova(fit)'),
  list(data = "iris", code = 'fit <- lm(Sepal.Length ~ Petal.Length + Species, data = iris)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ wt + factor(cyl), data = mtcars)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ hp + as.factor(gear) + as.factor(am), data = mtcars)', show = 'broom::tidy(fit, conf.int = TRUE)'),
  list(data = "warpbreaks", code = 'fit <- lm(breaks ~ wool + tension, data = warpbreaks)', show = 'summary(fit)'),
  list(data = "ToothGrowth", code = 'fit <- lm(len ~ supp + dose, data = ToothGrowth)', show = 'summary(fit); confint(fit)'),
  list(data = "CO2", code = 'fit <- lm(uptake ~ Type + Treatment + conc, data = CO2)', show = 'summary(fit)'),

  # Interactions
  list(data = "mtcars", code = 'fit <- lm(mpg ~ wt * hp, data = mtcars)', show = 'summary(fit)'),
  list(data = "iris", code = 'fit <- lm(Sepal.Width ~ Sepal.Length * Species, data = iris)', show = 'summary(fit)'),
  list(data = "warpbreaks", code = 'fit <- lm(breaks ~ wool * tension, data = warpbreaks)', show = 'anova(fit)'),
  list(data = "ChickWeight", code = 'fit <- lm(weight ~ Time * Diet, data = ChickWeight)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ wt + am + wt:am, data = mtcars)', show = 'round(coef(summary(fit)), 3)'),
  list(data = "stackloss", code = 'fit <- lm(stack.loss ~ (Air.Flow + Water.Temp + Acid.Conc.)^2, data = stackloss)', show = 'summary(fit)'),
  list(data = "iris", code = 'fit <- lm(Petal.Width ~ Species / Petal.Length - 1, data = iris)', show = 'summary(fit)'),

  # Transformations and polynomials
  list(data = "trees", code = 'fit <- lm(log(Volume) ~ log(Girth) + log(Height), data = trees)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ log(disp), data = mtcars)', show = 'summary(fit)'),
  list(data = "cars", code = 'fit <- lm(sqrt(dist) ~ speed, data = cars)', show = 'summary(fit)'),
  list(data = "rock", code = 'fit <- lm(log10(perm) ~ area + peri + shape, data = rock)', show = 'summary(fit)'),
  list(data = "women", code = 'fit <- lm(weight ~ height + I(height^2), data = women)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(mpg ~ poly(hp, 2), data = mtcars)', show = 'summary(fit)'),
  list(data = "pressure", code = 'fit <- lm(pressure ~ poly(temperature, 3, raw = TRUE), data = pressure)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- lm(100 / mpg ~ wt + I(hp / wt), data = mtcars)', show = 'coef(summary(fit))'),
  list(data = "cars", code = 'degree <- 3; fit <- lm(dist ~ poly(speed, degree), data = cars)', show = 'print(fit)'),

  # No intercept, or only an intercept
  list(data = "cars", code = 'fit <- lm(dist ~ 0 + speed, data = cars)', show = 'summary(fit)'),
  list(data = "InsectSprays", code = 'fit <- lm(count ~ spray - 1, data = InsectSprays)', show = 'cbind(Estimate = coef(fit), confint(fit))'),
  list(data = "morley", code = 'fit <- lm(Speed ~ 1, data = morley)', show = 'summary(fit)'),

  # Other ways to write the call
  list(data = "mtcars", code = 'fit <- lm(mtcars$mpg ~ mtcars$wt)', show = 'summary(fit)'),
  list(data = "iris", code = 'fit <- lm(iris$Sepal.Length ~ iris$Sepal.Width + iris$Petal.Length)', show = 'fit'),
  list(data = "ToothGrowth", code = 'fit <- with(ToothGrowth, lm(len ~ supp * dose))', show = 'summary(fit)'),
  list(data = "faithful", code = 'x <- faithful$waiting; y <- faithful$eruptions; fit <- lm(y ~ x)', show = 'summary(fit)'),
  list(data = "USArrests", code = 'attach(USArrests); fit <- lm(Murder ~ UrbanPop + Assault); detach(USArrests)', show = 'summary(fit)'),
  list(data = "swiss", code = 'f <- Fertility ~ Education + Infant.Mortality; fit <- lm(f, data = swiss)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'vars <- c("cyl", "hp", "wt"); fit <- lm(as.formula(paste("mpg ~", paste(vars, collapse = " + "))), data = mtcars)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit <- mtcars |> lm(qsec ~ hp + wt, data = _)', show = 'broom::tidy(fit); broom::glance(fit)'),

  # update() and step()
  list(data = "LifeCycleSavings", code = 'full <- lm(sr ~ ., data = LifeCycleSavings); fit <- update(full, . ~ . - dpi)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'fit0 <- lm(mpg ~ wt, data = mtcars); fit <- update(fit0, . ~ . + hp + qsec)', show = 'anova(fit0, fit)'),
  list(data = "mtcars", code = 'fit <- step(lm(mpg ~ ., data = mtcars), direction = "backward", trace = 0)', show = 'summary(fit)'),
  list(data = "attitude", code = 'null <- lm(rating ~ 1, data = attitude); full <- lm(rating ~ ., data = attitude); fit <- step(null, scope = formula(full), direction = "forward", trace = FALSE)', show = 'summary(fit)'),

  # Missing values
  list(data = "airquality", code = 'fit <- lm(Ozone ~ Solar.R + Wind + Temp, data = airquality)', show = 'summary(fit)'),
  list(data = "airquality", code = 'fit <- lm(log(Ozone) ~ Temp + factor(Month), data = airquality, na.action = na.exclude)', show = 'summary(fit); anova(fit)'),
  list(data = "airquality", code = 'aq <- na.omit(airquality); fit <- lm(Ozone ~ Temp + Wind, data = aq)', show = 'summary(fit)'),
  list(data = "airquality", code = 'airquality$Ozone[is.na(airquality$Ozone)] <- mean(airquality$Ozone, na.rm = TRUE); fit <- lm(Ozone ~ Temp, data = airquality)', show = 'summary(fit)'),

  # Subsets and splits
  list(data = "mtcars", code = 'fit <- lm(mpg ~ wt, data = mtcars, subset = am == 1)', show = 'summary(fit)'),
  list(data = "iris", code = 'fit <- lm(Sepal.Length ~ Sepal.Width, data = subset(iris, Species == "setosa"))', show = 'summary(fit)'),
  list(data = "ChickWeight", code = 'fit <- lm(weight ~ Diet, data = ChickWeight[ChickWeight$Time == 21, ])', show = 'summary(fit)'),
  list(data = "stackloss", code = 'fit <- lm(stack.loss ~ Air.Flow + Water.Temp, data = stackloss[-c(1, 3, 4, 21), ])', show = 'summary(fit)$coefficients'),
  list(data = "cars", code = 'set.seed(100); idx <- sample(1:nrow(cars), 0.8 * nrow(cars)); train <- cars[idx, ]; test <- cars[-idx, ]; fit <- lm(dist ~ speed, data = train)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'set.seed(1); train <- sample(32, 22); fit <- lm(mpg ~ hp + wt, data = mtcars, subset = train)', show = 'summary(fit)'),
  list(data = "LifeCycleSavings", code = 'm <- lm(sr ~ pop15 + ddpi, data = LifeCycleSavings); keep <- cooks.distance(m) < 4 / nrow(LifeCycleSavings); clean <- LifeCycleSavings[keep, ]; fit <- lm(sr ~ pop15 + ddpi, data = clean)', show = 'summary(fit)'),

  # Weights, offsets and robust standard errors
  list(data = "cars", code = 'fit <- lm(dist ~ speed, data = cars, weights = 1 / speed)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'ols <- lm(mpg ~ hp, data = mtcars); w <- 1 / fitted(lm(abs(resid(ols)) ~ fitted(ols)))^2; fit <- lm(mpg ~ hp, data = mtcars, weights = w)', show = 'summary(fit)'),
  list(data = "trees", code = 'fit <- lm(log(Volume) ~ log(Girth) + offset(log(Height)), data = trees)', show = 'summary(fit)'),
  list(data = "cars", code = 'fit <- lm(dist ~ speed + I(speed^2), data = cars)', show = 'lmtest::coeftest(fit, vcov = sandwich::vcovHC)'),
  list(data = "ChickWeight", code = 'fit <- lm(weight ~ Time + Diet, data = ChickWeight)', show = 'lmtest::coeftest(fit, vcov = sandwich::vcovCL(fit, cluster = ~ Chick))'),

  # Reference levels and contrasts
  list(data = "iris", code = 'iris$Species <- relevel(iris$Species, ref = "virginica"); fit <- lm(Sepal.Length ~ Species, data = iris)', show = 'summary(fit)'),
  list(data = "chickwts", code = 'fit <- lm(weight ~ relevel(feed, ref = "soybean"), data = chickwts)', show = 'summary(fit)'),
  list(data = "ToothGrowth", code = 'ToothGrowth$dose <- factor(ToothGrowth$dose, ordered = TRUE); fit <- lm(len ~ dose + supp, data = ToothGrowth)', show = 'summary(fit)'),
  list(data = "esoph", code = 'fit <- lm(ncases ~ agegp + alcgp, data = esoph)', show = 'summary(fit)'),
  list(data = "warpbreaks", code = 'fit <- lm(breaks ~ wool * tension, data = warpbreaks, contrasts = list(wool = contr.sum, tension = contr.sum))', show = 'summary(fit)'),
  list(data = "PlantGrowth", code = 'contrasts(PlantGrowth$group) <- contr.helmert(3); fit <- lm(weight ~ group, data = PlantGrowth)', show = 'coef(fit)'),

  # Scaling, binning and splines
  list(data = "mtcars", code = 'fit <- lm(scale(mpg) ~ scale(wt) + scale(hp), data = mtcars)', show = 'summary(fit)'),
  list(data = "attitude", code = 'z <- as.data.frame(scale(attitude)); fit <- lm(rating ~ complaints + privileges + learning, data = z)', show = 'round(coef(fit), 3)'),
  list(data = "airquality", code = 'fit <- lm(Ozone ~ cut(Temp, 4), data = airquality)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'library(splines); fit <- lm(mpg ~ ns(hp, df = 3), data = mtcars)', show = 'summary(fit)'),
  list(data = "cars", code = 'fit <- lm(dist ~ splines::bs(speed, knots = c(12, 18)), data = cars)', show = 'summary(fit)'),

  # Columns recoded or derived in the session
  list(data = "mtcars", code = 'mtcars$am <- factor(mtcars$am, levels = c(0, 1), labels = c("Automatic", "Manual")); mtcars$cyl <- as.factor(mtcars$cyl); fit <- lm(mpg ~ am + cyl + hp + wt, data = mtcars)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'mtcars$wt_c <- mtcars$wt - mean(mtcars$wt); fit <- lm(mpg ~ wt_c * am, data = mtcars)', show = 'summary(fit)'),
  list(data = "women", code = 'women <- transform(women, height = height * 2.54, weight = weight * 0.4536); fit <- lm(weight ~ height, data = women)', show = 'summary(fit)'),
  list(data = "faithful", code = 'faithful$long <- ifelse(faithful$eruptions > 3, 1, 0); fit <- lm(waiting ~ eruptions + long, data = faithful)', show = 'summary(fit)'),
  list(data = "mtcars", code = 'mtcars$wt_kg <- mtcars$wt * 453.592; fit <- lm(mpg ~ wt + wt_kg + hp, data = mtcars)', show = 'summary(fit)'),

  # aov
  list(data = "PlantGrowth", code = 'fit <- aov(weight ~ group, data = PlantGrowth)', show = 'summary(fit); TukeyHSD(fit)'),
  list(data = "ToothGrowth", code = 'ToothGrowth$dose <- factor(ToothGrowth$dose); fit <- aov(len ~ supp * dose, data = ToothGrowth)', show = 'summary(fit)'),
  list(data = "npk", code = 'fit <- aov(yield ~ block + N * P + K, data = npk)', show = 'summary.lm(fit)'),

  # Other tables about the fit
  list(data = "swiss", code = 'fit <- lm(Fertility ~ Agriculture + Examination + Education, data = swiss)', show = 'drop1(fit, test = "F")'),
  list(data = "rock", code = 'fit <- lm(perm ~ area + peri, data = rock)', show = 'coef(fit); summary(fit)$r.squared; sigma(fit); AIC(fit)')
)
