(** * First moments

    [reaches] finds the first moment at which a curve is at a level, and the curve is then exactly
    at that level. *)

From OSD Require Export Proofs.Sums Algorithm.Pouring.

Definition moment_le (a b : moment) : Prop :=
  time a < time b \/ time a == time b /\ theta a <= theta b.
Definition moment_lt (a b : moment) : Prop :=
  time a < time b \/ time a == time b /\ theta a < theta b.
Infix "≼" := moment_le (at level 70).
Infix "≺" := moment_lt (at level 70).

(** Linear arithmetic on moments. *)
Ltac moments := unfold moment_le, moment_lt, origin in *;
                cbn [time theta start_of moment_at] in *; linear.

Lemma not_after_cases a b : BoolSpec (a ≼ b) (b ≺ a) (not_after a b).
Proof. unfold not_after. compare_all; constructor; moments. Qed.
Lemma not_after_true a b : not_after a b = true <-> a ≼ b.
Proof. destruct (not_after_cases a b); split; try easy. moments. Qed.
Lemma before_true a b : before a b = true <-> a ≺ b.
Proof. unfold before. destruct (not_after_cases b a); split; try easy. moments. Qed.

Lemma moment_refl a : a ≼ a.
Proof. moments. Qed.
Lemma moment_trans a b c : a ≼ b -> b ≼ c -> a ≼ c.
Proof. moments. Qed.

Lemma latest_spec a l : In (latest a l) (a :: l) /\ forall b, In b (a :: l) -> b ≼ latest a l.
Proof.
  split; [apply least_in|]. apply (least_le _ (fun a b => b ≼ a)); [|intros; moments].
  intros x y. destruct (not_after_cases y x); moments.
Qed.

Lemma earliest_spec l :
  match earliest l with Some a => In a l /\ forall b, In b l -> a ≼ b | None => l = [] end.
Proof.
  destruct l as [|a l]; [easy|]. split; [apply least_in|]. apply least_le; [|apply moment_trans].
  intros x y. destruct (not_after_cases x y); moments.
Qed.

Lemma narrow_spec low l : forall a b a' b', narrow low a b l = (a', b') ->
  low a = true -> (forall x, b = Some x -> a ≺ x /\ low x = false) ->
  a ≼ a' /\ low a' = true /\ (forall y, b' = Some y -> a' ≺ y /\ low y = false) /\
  (forall x, b = Some x -> exists y, b' = Some y /\ y ≼ x) /\
  (forall c, In c l -> a' ≺ c -> exists y, b' = Some y /\ y ≼ c).
Proof.
  induction l as [|c l IH]; simpl; intros a b a' b' E Ha Hb.
  { injection E as <- <-. do 4 (split; eauto using moment_refl). easy. }
  destruct (_ && _) eqn:Hinside.
  - apply andb_prop in Hinside as [Hac%before_true Hcb].
    assert (Hc : forall x, b = Some x -> c ≺ x) by (intros x ->; now apply before_true).
    destruct (low c) eqn:Hlow; apply IH in E as (Hfrom & ? & ? & Hto & Hall); auto.
    + split; [clear - Hac Hfrom; moments|]. do 3 (split; [easy|]).
      intros x [<-|] Hx; auto. exfalso. clear - Hx Hfrom. moments.
    + intros x Hx. split; [now apply Hc | now apply Hb].
    + do 3 (split; [easy|]). split; [|intros x [<-|]; auto]. intros x Hx%Hc.
      destruct (Hto c eq_refl) as (y & -> & Hy). exists y. split; [easy|]. clear - Hx Hy. moments.
    + now intros ? [= <-].
  - apply IH in E as (Hfrom & ? & ? & Hto & Hall); auto. do 4 (split; [easy|]).
    intros x [<-|] Hx; auto.
    rewrite (proj2 (before_true a c)) in Hinside by (clear - Hx Hfrom; moments).
    destruct b as [b|]; [|easy]. apply negb_false_iff, not_after_true in Hinside.
    destruct (Hto b eq_refl) as (y & -> & Hy). eauto using moment_trans.
Qed.

(** From [a] up to the next corner, [g] is a straight line. It grows with θ only if that corner is
    at the same time. *)
Definition straight_from (g : curve) (a : moment) : Prop :=
  exists α β, (β == 0 \/ exists c, In c (corners g) /\ a ≺ c /\ time c == time a) /\
    forall μ, a ≼ μ -> (forall c, In c (corners g) -> a ≺ c -> μ ≼ c) ->
      value g μ == value g a + α * (time μ - time a) + β * (theta μ - theta a).

Record regular (g : curve) : Prop := {
  grows : forall μ ν, μ ≼ ν -> value g μ <= value g ν;
  straight : forall a, origin ≼ a -> straight_from g a
}.

Definition is_first (g : curve) (level : Q) (result : option moment) : Prop :=
  match result with
  | Some σ => origin ≼ σ /\ level <= value g σ /\ (σ = origin \/ value g σ == level) /\
              forall μ, origin ≼ μ -> μ ≺ σ -> value g μ < level
  | None => forall μ, value g μ < level
  end.

(** A line that rises from [low] to [high] over [width] meets [level] at the part [p] of it. *)
Lemma line_meets low high level slope width :
  low < level -> low < high -> 0 < width -> high == low + slope * width ->
  let x := (level - low) / (high - low) * width in
  0 < slope /\ 0 < x /\ low + slope * x == level /\ (level <= high -> x <= width).
Proof.
  intros H1 H2 H3 H4 x. assert (0 < slope) by nra.
  assert (slope * x == level - low) by (unfold x; rewrite H4; field; nra).
  repeat split; intros; nra.
Qed.

Theorem reaches_is_first g level : regular g -> is_first g level (reaches g level).
Proof.
  intros [Hgrows Hstraight]. unfold reaches.
  destruct (le_cases level (value g origin)) as [|Horigin].
  { repeat split; auto using moment_refl. intros; moments. }
  destruct (narrow _ _ _ _) as [a next] eqn:Hnarrow.
  apply narrow_spec in Hnarrow as (Ha & Hlow%lt_true & Hhigh & _ & Hnext);
    [|now apply lt_true|easy].
  cbv zeta. destruct (Hstraight a Ha) as (α & β & Hβ & Hline). clear Hstraight.
  set (b := match next with Some b => b | None => _ end).
  assert (Hb : a ≺ b /\ (forall c, In c (corners g) -> a ≺ c -> b ≼ c) /\
               (level <= value g b \/ time a < time b /\ forall c, In c (corners g) -> ~ a ≺ c)).
  { subst b. destruct next as [b|].
    - destruct (Hhigh b eq_refl) as [? ?%negb_false_iff%Qle_bool_iff]. repeat split; auto.
      intros c Hc Hac. now destruct (Hnext c Hc Hac) as (? & [= <-] & ?).
    - split; [moments|]. split; [|right; split; [moments|]];
        intros c Hc Hac; now destruct (Hnext c Hc Hac) as (? & ? & _). }
  clear Hnext.
  clearbody b. destruct Hb as (Hab & Hfirst & Hend).
  assert (Hupto : forall μ, a ≼ μ -> (level <= value g b -> μ ≼ b) ->
            value g μ == value g a + α * (time μ - time a) + β * (theta μ - theta a)).
  { intros μ H1 H2. apply Hline; [easy|]. intros c Hc Hac.
    destruct Hend as [|[_ Hnone]]; [eauto using moment_trans | now destruct (Hnone c)]. }
  assert (Hflat : time a < time b -> β == 0).
  { destruct Hβ as [|(c & Hc & Hac & Ht)]; [easy|]. specialize (Hfirst c Hc Hac). clear - Hfirst Ht.
    moments. }
  assert (Hend' : level <= value g b \/ time a < time b) by tauto.
  clear Hβ Hline Hfirst Hhigh Hend.
  assert (Hvb := Hupto b ltac:(moments) (fun _ => moment_refl b)).
  assert (Hbelow : forall μ, μ ≺ a -> value g μ < level).
  { intros μ Hμ. assert (value g μ <= value g a) by (apply Hgrows; clear - Hμ; moments). lra. }
  destruct (le_cases (value g b - value g a) 0) as [Hrise|Hrise].
  - intros μ. destruct (not_after_cases a μ); [|auto].
    assert (Ht : time a < time b) by lra. rewrite Hupto, (Hflat Ht) in * by (auto; intros; lra).
    assert (α <= 0) by (clear - Hvb Hrise Ht; nra).
    assert (time a <= time μ) by moments. clear - H0 H1 Hlow. nra.
  - destruct (eq_cases (time a) (time b)) as [Ht|Ht].
    + destruct (line_meets (value g a) (value g b) level β (theta b - theta a))
        as (Hs & Hx & Hat & Hle);
        [easy | lra | moments | rewrite Hvb, Ht; lra |].
      set (x := _ / _ * (theta b - theta a)) in *. clearbody x. specialize (Hle ltac:(lra)).
      set (σ := moment_at _ _).
      assert (Hσ : time σ == time a /\ theta σ == theta a + x).
      { simpl. rewrite Qred_correct. pose proof (theta_nonneg a). clear - H Hx. linear. }
      clearbody σ. destruct Hσ as [Hσt Hσθ]. clear Hvb Hflat Hend'.
      assert (value g σ == level) by (rewrite Hupto, Hσt, Hσθ; [lra | moments | intros; moments]).
      repeat split; [moments | lra | auto |]. intros μ _ Hμ.
      destruct (not_after_cases a μ); [|auto].
      assert (time μ == time a /\ theta μ < theta a + x) as [E Hθ] by moments.
      rewrite Hupto, E; [clear - Hθ Hs Hat; nra | easy | intros; moments].
    + assert (Hlt : time a < time b) by moments. specialize (Hflat Hlt).
      destruct (line_meets (value g a) (value g b) level α (time b - time a))
        as (Hs & Hx & Hat & Hle);
        [easy | lra | lra | rewrite Hvb, Hflat; lra |].
      set (x := _ / _ * (time b - time a)) in *. clearbody x. set (σ := start_of _).
      assert (Hσ : time σ == time a + x /\ theta σ == 0) by (simpl; now rewrite Qred_correct).
      clearbody σ. destruct Hσ as [Hσt Hσθ]. clear Hvb Hend' Ht. pose proof (theta_nonneg b).
      assert (value g σ == level)
        by (rewrite Hupto, Hσt, Hflat; [lra | moments | intros ?%Hle; moments]).
      repeat split; [moments | lra | auto |]. intros μ _ Hμ.
      destruct (not_after_cases a μ); [|auto].
      assert (Hθ : time μ < time a + x) by (pose proof (theta_nonneg μ); moments).
      rewrite Hupto, Hflat; [clear - Hθ Hs Hat; nra | easy | intros ?%Hle; moments].
Qed.

Corollary reached_by g level μ : regular g -> origin ≼ μ ->
  level <= value g μ <-> exists σ, reaches g level = Some σ /\ σ ≼ μ.
Proof.
  intros Hg Hμ. pose proof (reaches_is_first g level Hg) as H. destruct (reaches g level) as [σ|].
  - destruct H as (_ & Hat & _ & Hbefore). split.
    + intros H. exists σ. split; [easy|]. destruct (not_after_cases σ μ) as [|?%Hbefore]; auto; lra.
    + intros (? & [= <-] & H%(grows g Hg)). lra.
  - specialize (H μ). split; [lra | now intros (? & ? & _)].
Qed.

(** Curves have no jumps: up to its first moment, a curve has not passed the level. *)
Corollary not_above g level a μ : regular g -> origin ≼ a -> value g a < level ->
  (forall σ, reaches g level = Some σ -> a ≺ σ -> μ ≼ σ) -> value g μ <= level.
Proof.
  intros Hg Ha Hlow Hμ. pose proof (reaches_is_first g level Hg) as H.
  destruct (reaches g level) as [σ|]; [|specialize (H μ); lra].
  destruct H as (_ & Hat & Hexact & _).
  destruct (not_after_cases σ a) as [?%(grows g Hg)|Hlt]; [lra|].
  destruct Hexact as [->|<-]; [moments | apply Hg; auto].
Qed.

(** ** The curves that occur are regular *)

Lemma flat_from g a :
  (forall μ, a ≼ μ -> (forall c, In c (corners g) -> a ≺ c -> μ ≼ c) -> value g μ == value g a) ->
  straight_from g a.
Proof. intros H. exists 0, 0. split; [now left|]. intros μ H1 H2. rewrite H by easy. lra. Qed.

Lemma constant_regular x : regular (constant x).
Proof. split; intros; [simpl; lra | now apply flat_from]. Qed.

Lemma plus_regular f g : regular f -> regular g -> regular (plus f g).
Proof.
  intros Hf Hg. split; [intros; simpl; apply Qplus_le_compat; now apply grows|]. intros a Ha.
  destruct (straight f Hf a Ha) as (α & β & Hβ & H), (straight g Hg a Ha) as (α' & β' & Hβ' & H').
  exists (α + α'), (β + β'). simpl. split.
  - destruct Hβ as [|(c & ? & ?)], Hβ' as [|(c' & ? & ?)]; eauto 6 using in_or_app. left. lra.
  - intros μ H1 H2. rewrite (H μ), (H' μ); auto using in_or_app. lra.
Qed.

Lemma plus_all_regular {A} (g : A -> curve) l :
  (forall x, In x l -> regular (g x)) -> regular (plus_all (map g l)).
Proof. induction l; simpl; auto using constant_regular, plus_regular. Qed.

Lemma plus_all_value {A} (g : A -> curve) l μ :
  value (plus_all (map g l)) μ = sum (fun x => value (g x) μ) l.
Proof. induction l; simpl; congruence. Qed.

Lemma overflow_regular level g : regular g -> regular (overflow level g).
Proof.
  intros Hg. split; [intros μ ν H%(grows g Hg); simpl; linear|]. intros a Ha.
  destruct (Qlt_le_dec (value g a) level) as [Hlow|Hhigh].
  - apply flat_from. simpl. intros μ _ H. enough (value g μ <= level) by linear.
    apply (not_above g level a); auto. intros σ E. apply H. rewrite E. now left.
  - destruct (straight g Hg a Ha) as (α & β & Hβ & H). exists α, β. simpl. split.
    + destruct Hβ as [|(c & ? & ?)]; eauto 6 using in_or_app.
    + intros μ H1 H2. specialize (H μ H1 ltac:(auto using in_or_app)).
      apply (grows g Hg) in H1. linear.
Qed.

Lemma ray_regular t slope : 0 <= slope -> regular (ray t slope).
Proof.
  intros Hs. split.
  - intros μ ν H. simpl. assert (Qmax 0 (time μ - t) <= Qmax 0 (time ν - t)) by moments. nra.
  - intros a _. exists (if Qlt_le_dec (time a) t then 0 else slope), 0. split; [now left|].
    simpl. intros μ H1 H2. specialize (H2 _ (or_introl eq_refl)). destruct (Qlt_le_dec _ _).
    + rewrite !Q.max_l by moments. lra.
    + rewrite !Q.max_r by moments. lra.
Qed.

Lemma ramp_regular t t' slope : 0 <= slope -> regular (ramp t t' slope).
Proof.
  intros Hs. set (part μ := Qmax 0 (Qmin (time μ) t' - t)). split.
  - intros μ ν H. change (slope * part μ <= slope * part ν).
    assert (part μ <= part ν) by (unfold part; moments). nra.
  - intros a _. assert (t <= time a < t' \/ time a < t \/ t' <= time a) as [Hin|Hout] by lra.
    + exists slope, 0. split; [now left|]. intros μ H1 H2.
      specialize (H2 _ (or_intror (or_introl eq_refl))).
      assert (E : part μ == part a + (time μ - time a)) by (unfold part; moments).
      simpl. fold (part μ) (part a). rewrite E. lra.
    + apply flat_from. intros μ H1 H2. specialize (H2 _ (or_introl eq_refl)).
      apply Qmult_comp; [easy | moments].
Qed.

Lemma jump_regular t θ rise : 0 <= θ -> 0 <= rise -> regular (jump t θ rise).
Proof.
  intros Hθ Hrise. split; [intros μ ν H; simpl; compare_all; moments|]. intros a _.
  assert (time a == t /\ θ <= theta a < θ + rise \/
          a ≺ moment_at t θ \/ moment_at t (θ + rise) ≼ a) as [Hin|Hout] by moments.
  - exists 0, 1. split.
    + right. exists (moment_at t (θ + rise)). split; [simpl; auto | moments].
    + intros μ H1 H2. specialize (H2 _ (or_intror (or_introl eq_refl)) ltac:(moments)).
      simpl. compare_all; moments.
  - apply flat_from. intros μ H1 H2. destruct Hout as [Hout|Hout].
    + specialize (H2 _ (or_introl eq_refl) Hout). simpl. compare_all; moments.
    + clear H2. simpl. compare_all; moments.
Qed.
