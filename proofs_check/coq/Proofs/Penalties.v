(** * What a request has poured, against what it pays *)

From OSD Require Export Proofs.Curves.

Lemma rising_cons x y x' y' rest :
  rising x y ((x', y') :: rest) = true -> x <= x' /\ y <= y' /\ rising x' y' rest = true.
Proof. simpl. rewrite !andb_true_iff, !le_true. tauto. Qed.

Section OneRequest.
Variable r : request.
Let c := penalty_of r.
Hypothesis Hpenalty : is_penalty c = true.

Lemma penalty_parts :
  rising 0 0 (points c) = true /\ 0 <= rate c /\ forall d, deadline c = Some d -> 0 <= d.
Proof.
  unfold is_penalty in Hpenalty. rewrite !andb_true_iff, le_true in Hpenalty.
  destruct Hpenalty as [[? ?] Hd]. repeat split; auto. intros d E. rewrite E in Hd.
  now apply le_true.
Qed.

Lemma poured_after_regular l : forall x y θ,
  rising x y l = true -> 0 <= θ -> regular (poured_after r x y θ l).
Proof.
  induction l as [|[x' y'] l IH]; intros x y θ Hl Hθ; simpl;
    (destruct (is_due _ x); [apply constant_regular|]).
  - apply ray_regular, (proj1 (proj2 penalty_parts)).
  - apply rising_cons in Hl as (Hx & Hy & Hl). compare_all; apply plus_regular.
    + apply jump_regular; lra.
    + apply IH; [easy | lra].
    + apply ramp_regular, Qle_shift_div_l; lra.
    + now apply IH.
Qed.

Lemma poured_after_early l μ : forall x y θ,
  rising x y l = true -> 0 <= θ -> μ ≼ start_of (arrival r + x) ->
  value (poured_after r x y θ l) μ == 0.
Proof.
  induction l as [|[x' y'] l IH]; intros x y θ Hl Hθ Hμ; simpl; (destruct (is_due _ x); [easy|]).
  - simpl. rewrite Q.max_l by moments. lra.
  - apply rising_cons in Hl as (Hx & Hy & Hl).
    compare_all; simpl; rewrite IH by (easy || moments).
    + compare_all; moments.
    + rewrite Q.max_l by moments. lra.
Qed.

Lemma poured_after_value l t : is_overdue c (t - arrival r) = false -> forall x y θ,
  rising x y l = true -> 0 <= θ -> arrival r + x <= t ->
  y + value (poured_after r x y θ l) (start_of t) == interpolate x y l (rate c) (t - arrival r).
Proof.
  intros Hdue. induction l as [|[x' y'] l IH]; intros x y θ Hl Hθ Ht.
  all: destruct (Qlt_le_dec (arrival r + x) t) as [Hlt|Hge].
  2, 4: rewrite poured_after_early by (easy || moments); simpl.
  2: setoid_replace (t - arrival r - x) with 0 by lra; lra.
  2: { apply rising_cons in Hl. compare_all; [|lra].
       setoid_replace (t - arrival r - x) with 0 by lra. lra. }
  all: simpl; replace (is_due (penalty_of r) x) with false by
         (revert Hdue; unfold is_overdue, is_due; fold c; destruct (deadline c); compare_all;
         easy || lra).
  - simpl. fold c. rewrite Q.max_r by lra. lra.
  - apply rising_cons in Hl as (Hx & Hy & Hl). compare_all; try lra; simpl.
    + rewrite poured_after_early, Q.min_l, Q.max_r by (easy || moments). lra.
    + rewrite <- (IH x' y' (θ + (y' - y))) by (easy || lra). compare_all; lra.
    + rewrite <- (IH x' y' 0), Q.min_r, Q.max_r by (easy || lra). field. lra.
Qed.

Variable flood : Q.
Hypothesis Hflood : 0 <= flood.

Theorem poured_regular : regular (poured flood r).
Proof.
  apply plus_regular; [apply poured_after_regular; [apply (proj1 penalty_parts) | easy]|].
  destruct (deadline _); [now apply jump_regular | apply constant_regular].
Qed.

Lemma poured_early μ : μ ≼ start_of (arrival r) -> value (poured flood r) μ == 0.
Proof.
  intros H. destruct penalty_parts as (Hl & _ & Hd). simpl. fold c.
  rewrite poured_after_early by (easy || moments).
  destruct (deadline c) as [d|]; simpl; [specialize (Hd d eq_refl); compare_all; moments | lra].
Qed.

Lemma poured_nonneg μ : 0 <= value (poured flood r) μ.
Proof.
  destruct (not_after_cases μ (start_of (arrival r))) as [H|H]; [now rewrite poured_early|].
  rewrite <- (poured_early _ (moment_refl _)). apply poured_regular. moments.
Qed.

Lemma poured_after_nonneg μ : 0 <= value (poured_after r 0 0 0 (points c)) μ.
Proof.
  destruct penalty_parts as (Hl & _).
  destruct (not_after_cases μ (start_of (arrival r + 0))) as [H|H];
    [now rewrite poured_after_early|].
  rewrite <- (poured_after_early (points c) _ 0 0 0 Hl (Qle_refl 0) (moment_refl _)) at 1.
  apply poured_after_regular; [easy.. | moments].
Qed.

(** [x] is the penalty [p]; or [p] is infinite, and [x] is a flood. *)
Definition stands_for (x : Q) (p : option Q) : Prop :=
  match p with Some y => x == y | None => flood <= x end.

Theorem poured_is_penalty t :
  arrival r <= t -> stands_for (value (poured flood r) (start_of t)) (pays r (Some t)).
Proof.
  intros Ht. simpl. unfold penalty_at. fold c. destruct (is_overdue c _) eqn:E; simpl.
  - pose proof (poured_after_nonneg (start_of t)). revert E. unfold is_overdue.
    destruct (deadline c); simpl; compare_all; easy || lra.
  - rewrite <- (poured_after_value _ _ E 0 0 0); [|apply (proj1 penalty_parts) | lra..].
    revert E. unfold is_overdue. destruct (deadline c); simpl; compare_all; easy || intros; linear.
Qed.

Lemma interpolate_late l : forall x y, exists x0, forall d,
  x0 < d -> interpolate x y l (rate c) d == snd (last l (x, y)) + rate c *
  (d - fst (last l (x, y))).
Proof.
  induction l as [|[x' y'] l IH]; intros x y; [now exists 0|].
  destruct (IH x' y') as [x0 H]. exists (Qmax x0 x'). intros d Hd. cbn [interpolate].
  compare_all; [linear|]. rewrite H by linear.
  replace (last ((x', y') :: l) (x, y)) with (last l (x', y')); [easy|].
  clear. generalize (x', y') (x, y). induction l as [|p l IH]; intros a b; [easy|].
  now rewrite <- (IH p a), (IH p b).
Qed.

Theorem poured_is_limit :
  exists t0, forall t, t0 < t -> stands_for (value (poured flood r) (start_of t)) (pays r None).
Proof.
  destruct (interpolate_late (points c) 0 0) as [x0 Hlate], penalty_parts as (_ & Hrate & _).
  set (p := last (points c) (0, 0)) in *. set (enough := (flood - snd p) / rate c).
  exists (arrival r + Qmax (Qmax 0 x0) (Qmax (amount (deadline c)) (fst p + enough))). intros t Ht.
  pose proof (poured_is_penalty t ltac:(linear)) as H.
  specialize (Hlate (t - arrival r) ltac:(linear)). set (x := value _ _) in *. clearbody x.
  revert H. simpl. unfold penalty_at, penalty_limit, is_overdue. fold c p.
  destruct (deadline c) as [d|]; simpl in Ht; compare_all; simpl; try linear.
  - rewrite Hlate, H. lra.
  - assert (rate c * enough == flood - snd p) by (unfold enough; field; lra).
    assert (Hfar : enough <= t - arrival r - fst p) by linear. clear Ht. nra.
Qed.

(** A request pays at least what it has poured, unless it is served by then. *)
Corollary pays_what_it_poured served μ :
  is_finite (pays r served) = true -> (forall t, served = Some t -> arrival r <= t /\ time μ < t) ->
  value (poured flood r) μ <= amount (pays r served).
Proof.
  intros Hfinite Hlate.
  assert (exists t, time μ < t /\ stands_for (value (poured flood r) (start_of t)) (pays r served))
    as (t & Ht & H).
  { destruct served as [t|].
    - exists t. split; [|apply poured_is_penalty]; now apply Hlate.
    - destruct poured_is_limit as [t0 H]. exists (Qmax t0 (time μ) + 1).
      split; [|apply H]; linear. }
  destruct (pays r served); [|easy]. cbn [stands_for amount] in *. rewrite <- H.
  apply poured_regular. moments.
Qed.

Corollary pays_nonneg served : (forall t, served = Some t -> arrival r <= t) ->
  0 <= amount (pays r served).
Proof.
  intros H. destruct (is_finite (pays r served)) eqn:E; [|now destruct (pays r served)].
  apply (Qle_trans _ _ _ (poured_nonneg (start_of (arrival r - 1)))), (pays_what_it_poured _ _ E).
  intros t ?%H. simpl. lra.
Qed.

(** Short of a flood, what a request has poured by the start of a time is what it pays then. *)
Corollary pays_on_time t t' : t' == t -> arrival r <= t ->
  value (poured flood r) (start_of t) < flood ->
  is_finite (pays r (Some t')) = true /\
  amount (pays r (Some t')) == value (poured flood r) (start_of t).
Proof.
  intros E Ht Hsmall. pose proof (poured_is_penalty t' ltac:(lra)) as H.
  assert (value (poured flood r) (start_of t') == value (poured flood r) (start_of t))
    by (apply Qle_antisym; apply poured_regular; moments).
  destruct (pays r (Some t')); cbn [stands_for amount] in *; split; easy || lra.
Qed.

End OneRequest.
