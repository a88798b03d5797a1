(* From JSON to the problem's instances and schedules. Whether they are valid is left to Coq. *)

open Json
module Coq = Extracted

(* An instance, with the names that its vertices and requests had in the file. *)
type named = {
  instance : Coq.instance;
  address : string -> Coq.vertex;
  name : Coq.vertex -> string;
  id : Coq.request -> string;
}

let row x =
  match items x with
  | [ parent; child; length ] -> (text parent, text child, number length)
  | _ -> refuse x "expected [parent, child, length]"

(* The edges in canonical order, and the address of each name. A name that the root does not
   reach gets an address whose parent is in no tree. *)
let tree rows =
  let addresses = Hashtbl.create 64 in
  let address name = Option.value (Hashtbl.find_opt addresses name) ~default:[ 0; max_int ] in
  let by_length = List.stable_sort (fun (_, _, x) (_, _, y) -> Q.compare x y) rows in
  let rec beneath name vertex =
    if Hashtbl.mem addresses name then []
    else (
      Hashtbl.add addresses name vertex;
      List.filter (fun (parent, _, _) -> parent = name) by_length
      |> List.mapi (fun i row -> (i, row))
      |> List.concat_map (fun (i, ((_, child, _) as row)) -> row :: beneath child (i :: vertex)))
  in
  let is_root (name, _, _) = not (List.exists (fun (_, child, _) -> child = name) rows) in
  let reached = match List.find_opt is_root rows with Some (r, _, _) -> beneath r [] | None -> [] in
  let others = List.filter (fun (parent, _, _) -> not (Hashtbl.mem addresses parent)) rows in
  let names = List.of_seq (Seq.map (fun (name, v) -> (v, name)) (Hashtbl.to_seq addresses)) in
  ( List.map (fun (_, child, length) -> (address child, length)) (reached @ others),
    address,
    fun vertex -> List.assoc vertex names )

let point x =
  match items x with [ a; b ] -> (number a, number b) | _ -> refuse x "expected [delay, penalty]"

let penalty x : Coq.penalty =
  only x [ "points"; "rate"; "deadline" ];
  {
    points = List.map point (Option.fold (optional x "points") ~none:[] ~some:items);
    rate = Option.fold (optional x "rate") ~none:Q.zero ~some:number;
    deadline = Option.map number (optional x "deadline");
  }

let request address label x : Coq.request =
  only x [ "id"; "at"; "time"; "penalty" ];
  {
    label;
    leaf = address (text (field x "at"));
    arrival = number (field x "time");
    penalty_of = penalty (field x "penalty");
  }

let ids requests =
  let seen = Hashtbl.create 64 in
  Array.of_list requests
  |> Array.map (fun request ->
         let x = field request "id" in
         if Hashtbl.mem seen (text x) then refuse x "this id is repeated";
         Hashtbl.add seen (text x) ();
         text x)

let instance x =
  if text (field x "format") <> "osd-instance/1" then
    refuse (field x "format") "expected osd-instance/1";
  Option.iter (fun m -> refuse m "the model covers trees only") (optional x "metric");
  only x [ "format"; "tree"; "servers"; "requests" ];
  let space, address, name = tree (List.map row (items (field x "tree"))) in
  let starts = List.map (fun start -> address (text start)) (items (field x "servers")) in
  let requests = items (field x "requests") in
  let ids = ids requests in
  let requests = List.mapi (request address) requests in
  { instance = { space; starts; requests }; address; name; id = (fun r -> ids.(r.label)) }

let position { address; _ } x : Coq.position =
  match x.json with
  | `List _ -> (
      match items x with
      | [ v; height ] -> { vertex_of = address (text v); height = number height }
      | _ -> refuse x "expected [vertex, height]")
  | _ -> Coq.at_vertex (address (text x))

let move named x : Coq.move =
  {
    when0 = number (field x "time");
    who = natural (field x "server");
    target = position named (field x "to");
  }
